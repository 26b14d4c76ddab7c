"""Cutting a long recording and its text into a corpus. docs/long-recordings.md describes the method."""
