"""Oxygen and body position from a recording. `reading.read_breathing` is the way in."""
