"""The International Phonetic Alphabet: what kind of sound a phone is, and which other phones are like it."""
