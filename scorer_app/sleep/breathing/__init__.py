"""Breathing, oxygen, legs and position, and the figures that are counted from them."""
