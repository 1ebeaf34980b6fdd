"""Scorings as XML, one module for each program."""
