"""What a channel's label says: what it measures, its site and its reference."""
