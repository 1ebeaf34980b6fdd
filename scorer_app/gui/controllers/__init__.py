"""What the menu commands do, a module for each group of them."""
