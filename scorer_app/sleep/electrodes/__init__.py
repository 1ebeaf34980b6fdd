"""From the electrodes that a file stores to the channels that a scorer reads."""
