"""Lists, downloads and simulates cohorts. Each known folder layout has its own module."""
