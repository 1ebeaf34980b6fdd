"""Several people's and models' scorings of one night."""
