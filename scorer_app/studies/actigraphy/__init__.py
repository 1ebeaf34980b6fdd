"""The studies of wrist actigraphy."""
