"""How many words of sentences.txt a recogniser gets wrong, for each voice named.

The sentences are for choosing settings. A model wrote them, short and hard to guess, and they are in no corpus or test
set. Needs the recognition extra: tools/install.sh recognition
"""

import re
import sys
from pathlib import Path

import numpy as np
import soxr
from joblib import Parallel, delayed

from hts_py import load_voice

RATE = 16000
SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()


def mistakes(spoken: str, recognised: str) -> tuple[int, int]:
    """The fewest substitutions, insertions and deletions, and the number of words spoken."""
    wanted, got = (np.array(re.findall(r"[\w']+", text.lower()), str) for text in (spoken, recognised))
    steps = np.arange(len(got) + 1)
    costs = steps
    for word in wanted:
        without_insertions = np.minimum(costs + 1, np.append(np.inf, costs[:-1] + (got != word)))
        costs = np.minimum.accumulate(without_insertions - steps) + steps
    return int(costs[-1]), len(wanted)


def measure(path: str) -> np.ndarray:
    """(sentences, 2): mistakes and words."""
    from pocketsphinx import Decoder  # its class cannot be sent to a worker

    voice, recogniser, random = load_voice(path), Decoder(loglevel="FATAL"), np.random.default_rng(0)
    counts = []
    for sentence in SENTENCES:
        audio = np.pad(soxr.resample(voice.say(sentence), voice.sample_rate, RATE), RATE // 4)
        # A faint noise floor, since the recogniser has never met digital silence.
        audio = 16000 * audio / np.abs(audio).max() + 4 * random.standard_normal(len(audio))
        recogniser.start_utt()
        recogniser.process_raw(audio.astype(np.int16).tobytes(), full_utt=True)
        recogniser.end_utt()
        counts.append(mistakes(sentence, getattr(recogniser.hyp(), "hypstr", "")))
    return np.array(counts)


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
