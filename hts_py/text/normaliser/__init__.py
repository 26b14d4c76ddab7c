"""Putting numbers, signs and abbreviations into words, in any language, from CLDR's data and a table."""
