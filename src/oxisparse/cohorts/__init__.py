"""Folders to lists of studies, one module a layout; and the simulator."""
