"""Staging with the papers' models: Casciola et al., their bagged trees, and SleepEEGNet."""
