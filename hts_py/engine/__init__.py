"""Runs a graph of stages, and keeps their results by fingerprint. It knows nothing of speech."""
