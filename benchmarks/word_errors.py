"""How many words of sentences.txt Whisper gets wrong, for each voice named.

The sentences are for choosing settings. A model wrote them, short and hard to guess, and they are in no corpus or test
set. Needs the whisper extra: tools/install.sh whisper
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from hts_py import InputError, load_voice
from hts_py.engine.parallel import ParallelMap
from hts_py.evaluation.audio.whisper import Whisper
from hts_py.evaluation.extras import WHISPER_MODEL, missing_extra
from hts_py.stages.evaluate.audio_files import Sentence
from hts_py.stages.evaluate.joined_files import joined_scores

SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()


def measure(path: str, whisper: Whisper) -> np.ndarray:
    """(sentences, 2): mistakes and words."""
    voice = load_voice(path)
    with tempfile.TemporaryDirectory() as folder:
        spoken = [Sentence(Path(folder, f"{number:03d}.wav"), text=text) for number, text in enumerate(SENTENCES)]
        for sentence in spoken:
            soundfile.write(sentence.audio, voice.say(sentence.text), voice.sample_rate)
        scores = joined_scores(spoken, whisper, None, ParallelMap(None))
    return np.array([(score["whisper_wer"].total, score["whisper_wer"].count) for score in scores])


def main(paths: list[str]) -> None:
    if missing := missing_extra("whisper"):
        sys.exit(f"This benchmark {missing}")
    whisper = Whisper.find(WHISPER_MODEL, "WHISPER_MODEL", "en")
    draws = np.random.default_rng(0).integers(len(SENTENCES), size=(2000, len(SENTENCES)))
    results = [measure(path, whisper) for path in paths]
    for path, counts in zip(paths, results, strict=True):
        errors, words = counts.T
        gaps = 100 * (errors - results[0][:, 0])[draws].sum(axis=1) / words[draws].sum(axis=1)
        low, high = np.percentile(gaps, [2.5, 97.5])
        print(f"{errors.sum() / words.sum():6.1%}  against the first: {low:+5.1f} to {high:+5.1f}  {path}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(f"Usage: {sys.argv[0]} VOICE...")
    try:
        main(sys.argv[1:])
    except InputError as error:
        sys.exit(str(error))
