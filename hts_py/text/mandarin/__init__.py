"""Mandarin, read by way of pinyin."""
