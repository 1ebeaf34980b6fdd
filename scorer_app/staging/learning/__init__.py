"""Learning from a scorer's answers, within a night and from one night to the next."""
