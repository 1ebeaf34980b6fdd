"""Wrist counts to sleep and wake."""
