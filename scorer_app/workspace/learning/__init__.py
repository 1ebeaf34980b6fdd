"""What the model learnt during a scoring, as it is stored."""
