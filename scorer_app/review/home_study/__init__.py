"""Many nights at once: which need a person, one person's side by side, and their export."""
