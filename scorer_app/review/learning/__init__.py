"""Learning from a scorer, as the window, the commands and the API offer it."""
