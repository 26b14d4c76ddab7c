"""Running text, from its file to words that still know how they were written."""
