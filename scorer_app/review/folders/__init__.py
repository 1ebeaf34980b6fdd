"""Reading a study's folder: which files make a night, and whose night it is."""
