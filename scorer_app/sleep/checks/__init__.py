"""Signs that a hypnogram is not what it seems."""
