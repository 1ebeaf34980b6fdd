"""Editing the montage: its traces, adding channels, and a preview of them."""
