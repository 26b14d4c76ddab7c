"""Reading by a lexicon alone, to quinphone labels."""
