"""One module a command, found by its name: a docstring, `configure` and `run`."""
