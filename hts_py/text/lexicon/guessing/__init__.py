"""Letter-to-sound rules, learned from a lexicon for the words that it lacks."""
