"""Moving a model to a new speaker, and training one on many (Yamagishi et al., 2009)."""
