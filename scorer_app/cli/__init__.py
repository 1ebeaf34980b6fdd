"""Thin commands over the code that the window calls."""
