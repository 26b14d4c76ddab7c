"""Configs: their schema, their layering, and the ones that ship."""
