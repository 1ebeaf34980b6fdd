"""The window's part of a home study: taking in a folder, and a person's nights."""
