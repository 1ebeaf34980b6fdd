"""Training the wrist LSTMs."""
