"""Read the binary files that oximeters and their apps write, with one module per format.

Each format's module has `recognise`, which tests a file's first bytes, and `read`, which turns the
file's content and name into a night.
"""
