"""Wrist activity, opened alone or attached to a night."""
