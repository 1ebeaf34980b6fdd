"""One module a file format: bytes in, sleep objects out."""
