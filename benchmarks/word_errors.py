"""How many words of sentences.txt a recogniser gets wrong, for each voice named.

The sentences are for choosing settings. A model wrote them, short and hard to guess, and they are in no corpus or test
set. Needs the recognition extra: tools/install.sh recognition
"""

import sys
from pathlib import Path

import numpy as np
import soxr
from joblib import Parallel, delayed

from hts_py import load_voice
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.audio.words import word_errors

SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()


def measure(path: str) -> np.ndarray:
    """(sentences, 2): mistakes and words."""
    voice = load_voice(path)
    errors = [word_errors(text, soxr.resample(voice.say(text), voice.sample_rate, RATE)) for text in SENTENCES]
    return np.array([(mean.total, mean.count) for mean in errors])


def main(paths: list[str]) -> None:
    draws = np.random.default_rng(0).integers(len(SENTENCES), size=(2000, len(SENTENCES)))
    results = Parallel(-1)(delayed(measure)(path) for path in paths)
    for path, counts in zip(paths, results, strict=True):
        errors, words = counts.T
        gaps = 100 * (errors - results[0][:, 0])[draws].sum(axis=1) / words[draws].sum(axis=1)
        low, high = np.percentile(gaps, [2.5, 97.5])
        print(f"{errors.sum() / words.sum():6.1%}  against the first: {low:+5.1f} to {high:+5.1f}  {path}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(f"Usage: {sys.argv[0]} VOICE...")
    main(sys.argv[1:])
