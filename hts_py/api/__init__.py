"""The public API. `hts_py.__all__` names it, and the package's other modules may change freely."""
