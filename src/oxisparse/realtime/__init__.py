"""Runs a sparse detector in real time: as a stream in Python, and as C for a microcontroller."""
