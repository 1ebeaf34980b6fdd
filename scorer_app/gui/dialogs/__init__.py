"""Dialogs. The Model menu's do their own work; the others only gather values."""
