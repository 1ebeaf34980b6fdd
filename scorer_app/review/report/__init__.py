"""A night's PDF report: `data` gathers what it says, and `pdf` writes it."""
