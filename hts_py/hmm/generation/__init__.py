"""From a sequence of states to durations and parameter trajectories."""
