"""Train an HSMM on made-up gestures, align a new one, and generate a smooth one. No speech is involved.

Usage: python examples/hsmm_on_arrays.py
"""

import numpy as np

import hts_py

WINDOWS = [[1], [-0.5, 0, 0.5], [1, -2, 1]]
SHAPES = {"hill": (30, 1.0), "dip": (20, -2.0)}  # the usual frames, and the height
random = np.random.default_rng(0)


def perform(units: list[str]) -> tuple[np.ndarray, list[int]]:
    """A noisy observation (frames, 1), and the frames that each unit took."""
    lengths = [SHAPES[unit][0] + int(random.integers(-4, 5)) for unit in units]
    curves = [SHAPES[unit][1] * np.sin(np.linspace(0, np.pi, n)) for unit, n in zip(units, lengths, strict=True)]
    return random.normal(np.concatenate(curves), 0.02)[:, None], lengths


transcripts = [random.choice(list(SHAPES), 4).tolist() for _ in range(60)]
model = hts_py.train_hsmm([perform(units)[0] for units in transcripts], transcripts, windows=WINDOWS)
print(f"Log-likelihood a frame: {model.log_likelihoods[0]:.2f} at first, {model.log_likelihoods[-1]:.2f} at last")

units = ["dip", "hill", "hill", "dip"]
observation, lengths = perform(units)
durations = model.align(observation, units)
print("True lengths:", lengths, "Found:", durations.sum(axis=1).tolist())

# Each frame gets the Gaussian of its state, and generation joins them into one curve.
rows = [model.units.index(unit) for unit in units]
mean, variance = (np.repeat(a[rows].reshape(-1, 3), durations.ravel(), axis=0) for a in (model.mean, model.variance))
curve = hts_py.generate_trajectory(mean, variance, windows=WINDOWS)
stepped, smooth = (np.sqrt(np.mean((guess - observation) ** 2)) for guess in (mean[:, :1], curve))
print(f"RMS error: {stepped:.3f} for the states' means, {smooth:.3f} for the generated trajectory")
