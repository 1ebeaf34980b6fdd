"""A night's measures: `measuring` does the slow part once, and `columns` lists the results."""
