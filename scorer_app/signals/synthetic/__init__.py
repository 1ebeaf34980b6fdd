"""A generated night for the demo and the tests. `night.synthetic_night` is the way in."""
