"""Turning written English into the words that a US reader says, with a module for each class of token."""
