"""Typed letters and loudness through Speech Dispatcher, beside eSpeak NG; and how soon a long sentence starts.

Needs what live.py needs, and the extra `recognition`.
"""

import string
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder
from pyloudnorm import Meter

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from speechd_helpers import Client, Resident, Server, user_environment

SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()
RATE, AUDIBLE = 16000, 0.01


def named(decoder: Decoder, samples: np.ndarray) -> str:
    """The letter that PocketSphinx hears, when it may answer only with one."""
    padded = np.pad(0.3 * samples / np.abs(samples).max(), RATE // 4)
    padded += np.random.default_rng(0).normal(0, 3e-4, len(padded))
    decoder.start_utt()
    decoder.process_raw((32767 * padded).astype("<i2").tobytes(), full_utt=True)
    decoder.end_utt()
    return decoder.hyp().hypstr.rstrip(".") if decoder.hyp() else ""


def letters(server: Server, module: str, rate: int, decoder: Decoder) -> np.ndarray:
    """For each letter: the seconds to its first audible sample, its level in dBFS, and whether it is named rightly."""
    client, rows = Client(server, module), []
    client.set(RATE=rate, VOLUME=100)
    for letter in string.ascii_lowercase:
        asked = time.perf_counter()
        client.speak(letter)
        client.until("END")
        samples, times = server.card.take()
        audible = np.flatnonzero(np.abs(samples) > AUDIBLE)
        level = 10 * np.log10(np.mean(samples[audible[0] : audible[-1] + 1] ** 2))
        rows.append((times[audible[0]] - asked, level, named(decoder, samples) == letter))
    return np.array(rows)


def loudness(server: Server, module: str) -> float:
    client = Client(server, module)
    client.set(VOLUME=100)
    client.speak(" ".join(SENTENCES[:3]))
    client.until("END")
    return Meter(RATE).integrated_loudness(server.card.take()[0])


def first_audio_share() -> float:
    """The median, over 40-word sentences with no punctuation, of the time to the first audio over that to the last."""
    shares = []
    with Resident() as module:
        for start in range(0, 120, 6):
            words = " and ".join(sentence.rstrip(".").lower() for sentence in SENTENCES[start : start + 6]).split()
            module.ask("SPEAK")
            asked = time.perf_counter()
            module.ask(f"{' '.join(words[:40])}.\n.")
            arrivals = [time.perf_counter() for event in iter(module.read, [b"702 END"]) if event[-1] == b"705 AUDIO"]
            shares.append((arrivals[0] - asked) / (arrivals[-1] - asked))
    return float(np.median(shares))


def main(home: Path) -> None:
    install = [sys.executable, "-m", "hts_py", "speechd", "install"]
    subprocess.run(install, env=user_environment(home), check=True, stdout=subprocess.DEVNULL)
    decoder, names = Decoder(lm=None, loglevel="FATAL"), ("hts-py", "espeak-ng")
    if not decoder.lookup_word("a."):  # plain "a" is the article
        decoder.add_word("a.", "EY")
    grammar = " | ".join(["a.", *string.ascii_lowercase[1:]])
    decoder.add_jsgf_string("letters", f"#JSGF V1.0; grammar letters; public <letter> = {grammar};")
    decoder.activate_search("letters")
    with Server(home) as server:
        for rate in (0, 100):
            found = {name: letters(server, name, rate, decoder) for name in names}
            for name, (delays, levels, right) in ((name, rows.T) for name, rows in found.items()):
                print(
                    f"Rate {rate:3}, {name:9}: first sound after {1000 * np.median(delays):.0f} ms, at most "
                    f"{1000 * delays.max():.0f}; {levels.min():.0f} to {levels.max():.0f} dBFS; "
                    f"{right.sum():.0f} of 26 named"
                )
            later = found[names[0]][:, 0] - found[names[1]][:, 0]
            print(f"  Most behind eSpeak NG: {string.ascii_lowercase[later.argmax()]}, by {1000 * later.max():.0f} ms")
        print("Sentences at full volume:", ", ".join(f"{name} {loudness(server, name):.1f} LUFS" for name in names))
    print(f"A 40-word sentence starts after {first_audio_share():.2f} of its whole time")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
