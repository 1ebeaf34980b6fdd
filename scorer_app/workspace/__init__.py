"""The library of nights, their edits, the training store and model versions."""
