"""Files to nights, one module a format."""
