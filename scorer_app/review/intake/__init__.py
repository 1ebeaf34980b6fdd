"""How nights enter and leave the workspace."""
