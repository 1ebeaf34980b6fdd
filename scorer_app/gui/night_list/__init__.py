"""The first screen: the workspace's nights."""
