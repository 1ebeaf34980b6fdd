"""Readers of signal files."""
