"""Dialogs: each gathers values or shows a result, and changes nothing itself."""
