"""Training the bundled kind of model."""
