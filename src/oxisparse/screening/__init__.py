"""Screens one person's recordings: the estimated AHI, its range, and the warnings."""
