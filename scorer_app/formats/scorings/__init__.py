"""Readers and writers of hypnogram files."""
