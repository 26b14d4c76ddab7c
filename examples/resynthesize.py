"""Analyse a recording, and resynthesize it as it is, on one note, and as a whisper.

Usage: python examples/resynthesize.py RECORDING OUT_DIR
"""

import sys
from pathlib import Path

import numpy as np
import soundfile

import hts_py

if len(sys.argv) != 3:
    sys.exit(__doc__)
out = Path(sys.argv[2])
out.mkdir(parents=True, exist_ok=True)

tracks = hts_py.analyse(sys.argv[1], conf=["best"])
voiced = tracks.f0 > 0
print(f"{len(voiced)} frames, {voiced.mean():.0%} voiced, around {np.median(tracks.f0[voiced]):.0f} Hz")
soundfile.write(out / "copy.wav", tracks.render(), tracks.sample_rate)

tracks.f0[voiced] = np.median(tracks.f0[voiced])
soundfile.write(out / "monotone.wav", tracks.render(), tracks.sample_rate)

tracks.f0[:] = 0
soundfile.write(out / "whisper.wav", tracks.render(), tracks.sample_rate)
