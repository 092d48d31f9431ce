"""The scripts that rules call: paths and settings in, files out."""
