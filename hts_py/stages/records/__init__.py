"""What stages hand on to each other, and its files."""
