"""Text to audio against Piper's en_US-ljspeech-medium, on one thread, as a ratio of CPU times.

Piper is under the GPL and runs in an environment of its own, where it fetches its voice on first use:

    python -m venv PIPER && PIPER/bin/pip install piper-tts huggingface-hub
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[variable] = "1"
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # what is measured is this checkout


def main(arguments: argparse.Namespace) -> None:
    from hts_py import load_voice
    from hts_py.corpus.transcripts.to_speak import prompts_to_speak
    from hts_py.files import read_text

    prompts = prompts_to_speak(read_text(arguments.prompts), str(arguments.prompts))[: arguments.first]
    voice = load_voice(arguments.voice)
    if arguments.output:
        arguments.output.mkdir(parents=True, exist_ok=True)
    worker = [arguments.piper_python, "-I", Path(__file__).with_name("piper_worker.py")]
    with subprocess.Popen(worker, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as piper:

        def theirs(text: str, path: Path | None = None) -> list[float]:
            print(json.dumps({"text": text, "path": path and str(path)}), file=piper.stdin, flush=True)
            return json.loads(piper.stdout.readline() or sys.exit("Piper stopped. Its error is above."))

        def ours(text: str) -> list[float]:
            began = time.process_time()
            samples = voice.say(text)
            return [time.process_time() - began, len(samples) / voice.sample_rate]

        for speak in (ours, theirs):  # loading and compiling are not counted
            speak("They warmed up for 20 minutes, before Zorblat's quaggles.")
        # The two take turns, so that a drift in the machine's speed meets both alike.
        rows = [
            [*ours(prompt.text), *theirs(prompt.text, arguments.output and arguments.output / f"{prompt.id}.wav")]
            for prompt in prompts
        ]
    our_cpu, our_audio, their_cpu, their_audio = map(sum, zip(*rows, strict=True))
    for name, cpu, audio in (("hts-py", our_cpu, our_audio), ("Piper", their_cpu, their_audio)):
        print(f"{name}: {cpu:.2f} s of CPU for {audio:.1f} s of speech, or {audio / cpu:.0f} times real time")
    print(f"On these {len(prompts)} prompts, Piper takes {their_cpu / our_cpu:.1f} times our CPU time.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("piper_python", type=Path, metavar="PIPER/bin/python")
    parser.add_argument("prompts", type=Path, metavar="PROMPTS")
    parser.add_argument("--first", type=int, metavar="N", help="only the first N prompts")
    parser.add_argument("--voice", type=Path, help="ours; by default the shipped one")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="keep Piper's audio, as DIR/<id>.wav")
    main(parser.parse_args())
