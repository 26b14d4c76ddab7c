"""Have the shipped voice say a sentence with the timing and the melody of your recording of it.

Usage: python examples/borrow_prosody.py RECORDING "ITS TEXT" OUT.wav
"""

import sys

import numpy as np
import soundfile

import hts_py

if len(sys.argv) != 4:
    sys.exit(__doc__)
recording, text, output = sys.argv[1:]

voice = hts_py.load_voice()
labels = voice.labels(text)
durations = voice.align(recording, labels)  # (phones, states), in frames
for label, yours, usual in zip(labels, durations.sum(axis=1), voice.durations(labels).sum(axis=1), strict=True):
    phone = label.split("-")[1].split("+")[0]
    print(f"{phone:4} {yours * voice.frame_seconds:.3f} s, where the voice takes {usual * voice.frame_seconds:.3f}")

# Your pitch, carried across your unvoiced frames and moved to the voice's register.
tracks, recorded = voice.tracks(labels, durations), hts_py.analyse(recording)
known, voiced = np.flatnonzero(recorded.f0), np.flatnonzero(tracks.f0)
melody = np.interp(voiced * tracks.frame_seconds, known * recorded.frame_seconds, recorded.f0[known])
tracks.f0[voiced] = melody * np.median(tracks.f0[voiced]) / np.median(melody)
soundfile.write(output, tracks.render(), voice.sample_rate)
