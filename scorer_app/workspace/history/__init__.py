"""The log that every change passes through, and its rules."""
