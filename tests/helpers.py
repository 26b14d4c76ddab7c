"""What several test files share."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter
from typer.testing import CliRunner

from hts_py.cli.main import app
from hts_py.config import shipped
from hts_py.evaluation.extras import missing_extra
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.hmm.windows import window_matrix
from hts_py.network.gradients import constants, differentiate
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import PLAIN

SENTENCES = (shipped.RECIPES / "demo" / "sentences.txt").read_text().splitlines()
QUICK = {
    "corpus.test_count": 2,
    "monophone.flat_start_passes": 6,
    "monophone.initial_passes": 1,
    "monophone.passes": 1,
    "cluster.rounds": 1,
    "cluster.passes": 1,
    "trajectory.iterations": 1,
    "waveform.iterations": 1,
    "adapt.epochs": 3,
}
QUICK_FLAGS = [f"--set={key}={value}" for key, value in QUICK.items()]
COMMAND = [sys.executable, "-m", "hts_py"]
DEBIAN_VOICE = Path("/usr/share/festival/voices/us/cmu_us_slt_arctic_hts/hts/cmu_us_slt_arctic_hts.htsvoice")


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs the program {program}")


def needs_extra(group):
    return pytest.mark.skipif(bool(missing_extra(group)), reason=f"{group} {missing_extra(group)}")


def invoke(*arguments):
    """Run a command in this process and return what it printed. Errors propagate."""
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def command(*arguments, **options):
    """Run a command as a user would."""
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)


def say(voice, text, delivery=PLAIN):
    """All the samples that a trained voice gives for a text."""
    return np.concatenate(list(Speaker(voice).say(text, delivery)))


def metrics_of(folder):
    return json.loads((folder / "metrics.json").read_text())


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def assert_gradients(loss_of, weights, random):
    """Each array's gradient agrees with central differences along a few random directions."""
    _, gradients = differentiate(loss_of, weights)
    assert any(gradient.any() for gradient in gradients.values())
    for name, array in weights.items():
        for step in 1e-6 * random.normal(size=(3, *array.shape)):
            up, down = (float(loss_of(constants(weights | {name: array + change})).array) for change in (step, -step))
            assert (up - down) / 2 == pytest.approx(np.vdot(gradients[name], step), rel=1e-4, abs=1e-12), name


def dense_windows(frames, windows):
    """W as (frames, windows, frames)."""
    taps = window_matrix(windows)
    shifts = [np.eye(frames, k=k - taps.shape[1] // 2) for k in range(taps.shape[1])]
    return np.einsum("wk,kts->tws", taps, np.array(shifts))


def dense_band(band):
    size = band.shape[1]
    lower = sum(np.diag(row[: size - k], -k) for k, row in enumerate(band[:size]))
    return lower + np.tril(lower, -1).T


def resonate(source, formants, rate=16000):
    for frequency, bandwidth in formants:
        radius = np.exp(-np.pi * bandwidth / rate)
        poles = [1, -2 * radius * np.cos(2 * np.pi * frequency / rate), radius**2]
        source = lfilter([sum(poles)], poles, source)
    return source


def median_f0(samples, rate=16000):
    from hts_py.dsp.pitch import track_pitch

    f0 = track_pitch(np.asarray(samples, float), sample_rate=rate, shift=rate // 200, f0_range=(60, 500))
    return np.median(f0[f0 > 0])


def flat_stream(mean, variance, windows, **more):
    """A spectrum with one leaf for each state, from Gaussians (states, windows, size)."""
    states, _, size = mean.shape
    forest = Forest(~np.arange(states), np.zeros((0, 3), int), np.ones(states, int))
    gaussians = Gaussians(mean.reshape(states, -1), variance.reshape(states, -1), np.zeros((states, 0)))
    return TiedStream(Stream("spectrum", size, windows), forest, gaussians, **more)
