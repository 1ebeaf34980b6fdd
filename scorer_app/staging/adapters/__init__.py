"""What retraining puts around a network for each device."""
