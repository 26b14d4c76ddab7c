"""A hundred and more languages, through eSpeak NG."""
