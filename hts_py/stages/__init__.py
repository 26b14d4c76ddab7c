"""The work of each stage is `run` in the module or folder of its name. `graph` says how they connect."""
