"""Bytes, encodings, archives, and the syntax of tables, JSON and XML."""
