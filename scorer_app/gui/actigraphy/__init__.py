"""Wrist activity in the window: the track under the hypnogram, and the actogram."""
