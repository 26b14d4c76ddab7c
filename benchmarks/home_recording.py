"""Copy a corpus as if it had been recorded at home: with reverberation, steady noise, or both.

    python benchmarks/home_recording.py CORPUS OUTPUT --takes 65 --snr 20 --t60 0.5

The room is simulated: its response is the direct sound and a tail of decaying noise with half as much energy.
"""

import argparse
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import fftconvolve, lfilter

from hts_py.corpus.layouts import list_corpus

_TAIL_ENERGY = 0.5


def room_response(t60: float, rate: int) -> np.ndarray:
    times = np.arange(round(t60 * rate)) / rate
    tail = np.random.default_rng(0).standard_normal(len(times)) * 10 ** (-3 * times / t60) * (times > 0.004)
    return tail * np.sqrt(_TAIL_ENERGY / np.sum(tail**2)) + (times == 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--takes", type=int, help="how many of the first to copy")
    parser.add_argument("--snr", type=float, help="of the whole take over the noise, in dB")
    parser.add_argument("--t60", type=float, help="the seconds in which the room's sound falls by 60 dB")
    options, random = parser.parse_args(), np.random.default_rng(1)
    options.output.mkdir(parents=True)
    for entry in list(list_corpus(options.corpus).entries.values())[: options.takes]:
        samples, rate = soundfile.read(entry.audio)
        samples = np.pad(samples - samples.mean(), round(0.3 * rate))
        if options.t60:
            samples = fftconvolve(samples, room_response(options.t60, rate))[: len(samples)]
        if options.snr is not None:
            noise = lfilter([1], [1, -0.8], random.standard_normal(len(samples)))  # duller than white, as a fan's is
            samples += noise * samples.std() / noise.std() * 10 ** (-options.snr / 20)
        soundfile.write(options.output / f"{entry.id}.wav", 0.7 * samples / np.abs(samples).max(), rate)
        (options.output / f"{entry.id}.txt").write_text(entry.text or "")


if __name__ == "__main__":
    main()
