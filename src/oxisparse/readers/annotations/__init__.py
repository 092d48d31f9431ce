"""Scored events and sleep stages, one module a format."""
