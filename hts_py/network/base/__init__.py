"""A base network: one for many speakers and languages, which is then fitted to a new speaker."""
