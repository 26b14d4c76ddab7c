"""Scores that need only the audio, and so treat every synthesizer alike. Samples come at `RATE`, at any level."""

RATE = 16000
