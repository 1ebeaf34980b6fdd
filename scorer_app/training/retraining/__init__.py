"""Turning a workspace's labels into a better model, and never a worse one."""
