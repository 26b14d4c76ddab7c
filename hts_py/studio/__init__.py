"""Making a corpus: choosing prompts, recording them, and cutting up long recordings."""
