"""Filters, spectrograms, alignment and quality flags."""
