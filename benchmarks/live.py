"""Speech Dispatcher: how soon the first sound comes and a stop takes effect, beside eSpeak NG; and a long run.

Needs Debian's speech-dispatcher, speech-dispatcher-espeak-ng and pulseaudio. Both servers are its own.
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from speechd_helpers import Client, Resident, Server, user_environment

SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()
AUDIBLE = 0.01  # of full scale
TRIALS = 26
JUNK = [
    "<",
    ">",
    "&",
    "&x;",
    "</speak>",
    "<p>",
    "<break time='-1'/>",
    "<mark name='a'>",
    "Привет",
    "\0",
    "\udcff",
    "\n.",
]
JUNK += ["<prosody rate='0'>", "<phoneme ph='?'>x</phoneme>", "<say-as interpret-as='characters'>€😀", "z" * 70]


def delays(server: Server, module: str) -> dict[str, float]:
    """Medians, in seconds. The first sound is timed as the card plays it, so any silence before it counts."""
    client = Client(server, module)
    found: dict[str, list[float]] = {}

    def note(name: str, asked: float, stopped: float | None = None) -> None:
        client.until("END", "CANCELED")
        samples, times = server.card.take()
        sounding = times[np.abs(samples) > AUDIBLE]
        found.setdefault(f"{name}: first audio", []).append(times[0] - asked)
        found.setdefault(f"{name}: first sound", []).append(sounding[0] - asked)
        if stopped:
            found.setdefault("stop: last audio", []).append(times[-1] - stopped)

    for trial in range(TRIALS):
        asked = time.perf_counter()
        client.send(f"CHAR {chr(ord('a') + trial % 26)}")
        note("letter", asked)
        asked = time.perf_counter()
        client.speak(" ".join(SENTENCES[trial::TRIALS]))
        time.sleep(0.4 + 0.007 * trial)
        stopped = time.perf_counter()
        client.send("CANCEL self")
        note("sentence", asked, stopped)
    return {name: float(np.median(values)) for name, values in found.items()}


def latency(home: Path) -> None:
    install = [sys.executable, "-m", "hts_py", "speechd", "install"]
    subprocess.run(install, env=user_environment(home), check=True, stdout=subprocess.DEVNULL)
    with Server(home) as server:
        ours, theirs = delays(server, "hts-py"), delays(server, "espeak-ng")
    for name, seconds in ours.items():
        print(f"{name:22} {1000 * seconds:5.0f} ms; eSpeak NG {1000 * theirs[name]:5.0f} ms")


def long_run(requests: int = 10_000) -> None:
    choose = random.Random(0)
    with Resident() as module:
        for number in range(1, requests + 1):
            words = [
                *choose.choice(SENTENCES).split(),
                str(choose.random()),
                "".join(choose.choices("aeiostnrkl", k=7)),
            ]
            words = choose.sample(words, 4) + choose.choices(JUNK, k=choose.choice([0, 0, 3]))
            choose.shuffle(words)
            module.set(rate=choose.randint(-20, 100), pitch=choose.randint(-100, 100))
            kind = choose.choice(["SPEAK"] * 4 + ["CHAR", "KEY"])
            text = f"<speak>{' '.join(words)}</speak>" if kind == "SPEAK" else chr(choose.randrange(33, 0x500))
            module.say(text, kind, choose.choice([None, "STOP", "STOP", "PAUSE"]), choose.randint(1, 9))
            if number % (requests // 5) == 0:
                print(f"After {number} requests: {module.resident_mib():.1f} MiB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        latency(Path(folder))
    long_run()
