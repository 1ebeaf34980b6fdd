"""The studies of EEG staging, a module for each kind."""
