"""Making the commands' keys work on the keyboard of any country."""
