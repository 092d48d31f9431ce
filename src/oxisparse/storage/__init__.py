"""Reads and writes stored files, and defines the formats that stay readable across releases."""

from oxisparse.storage.container import load, read_header, save
from oxisparse.storage.files import atomic, file_sha256, write_text
from oxisparse.storage.records import FORMAT_VERSION, Record

__all__ = [
    "FORMAT_VERSION",
    "Record",
    "atomic",
    "file_sha256",
    "load",
    "read_header",
    "save",
    "write_text",
]
