"""Any other language, from phone labels or a lexicon."""
