"""Plots of signals and of the night."""
