"""The open night as the window holds it, and the work that runs beside it."""
