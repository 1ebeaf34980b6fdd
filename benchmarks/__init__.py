"""Speed, memory and accuracy, each beside a peer or a stated baseline."""
