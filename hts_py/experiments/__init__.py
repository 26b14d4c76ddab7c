"""What is built on whole runs: sweeps, reports, listening tests and the formant paper's experiments."""
