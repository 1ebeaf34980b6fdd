"""Files of wrist activity: Actiware exports and plain tables."""
