"""The steps by which `signals.alignment` matches two recordings."""
