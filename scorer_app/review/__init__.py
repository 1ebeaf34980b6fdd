"""An open night: scoring commands, undo, the review queue, export and the report."""
