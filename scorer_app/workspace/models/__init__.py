"""A workspace's staging models."""
