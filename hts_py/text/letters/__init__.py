"""Languages that nothing else reads: each letter is a phone."""
