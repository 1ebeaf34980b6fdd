"""Model files, their front ends and inference."""
