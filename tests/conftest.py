import os
import shutil
import signal
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from helpers import QUICK, SENTENCES, say
from hypothesis import settings

from hts_py import plugins, run_recipe
from hts_py.corpus.audio import Recording, read_audio, wav_bytes
from hts_py.evaluation.audio.sptk import _pysptk
from hts_py.voice.loading import load_trained_voice

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def no_plugin_outlives_its_test(monkeypatch):
    monkeypatch.setattr(plugins, "_loaded", {})


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def corpora():
    if not os.environ.get("HTS_PY_CORPORA"):
        pytest.skip("needs real speech: set HTS_PY_CORPORA")
    return Path(os.environ["HTS_PY_CORPORA"]).resolve()


@pytest.fixture(scope="session")
def pysptk():
    if not find_spec("pysptk"):
        pytest.skip("needs pysptk, which is compiled: tools/install.sh reference")
    return _pysptk()


@pytest.fixture(scope="session")
def hmmlearn():
    pytest.importorskip("hmmlearn.hmm", reason="needs hmmlearn, which may be compiled: tools/install.sh reference")
    return pytest.importorskip("hmmlearn")


@pytest.fixture(scope="session")
def builtin():
    return load_trained_voice(None)


@pytest.fixture(scope="session")
def builtin_trees(builtin):
    """The shipped voice as a pure HMM voice, for tests that edit its model."""
    return replace(builtin, networks=())


@pytest.fixture(scope="session")
def spoken(tmp_path_factory, builtin):
    """A small synthetic corpus with a .txt beside each recording. Tests must not change it."""
    root = tmp_path_factory.mktemp("spoken")
    for number, text in enumerate(SENTENCES[:24], 1):
        (root / f"s{number:02d}.wav").write_bytes(wav_bytes([say(builtin, text)], 16000))
        (root / f"s{number:02d}.txt").write_text(text)
    return root


@pytest.fixture
def corpus(spoken, tmp_path):
    """A copy to change."""
    return Path(shutil.copytree(spoken, tmp_path / "corpus"))


@pytest.fixture(scope="session")
def speech(spoken):
    return read_audio(Recording(str(spoken / "s01.wav")), 16000)


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="session")
def train(spoken, store, tmp_path_factory):
    """Trains on `spoken` with a short schedule. Stages are shared between tests."""

    def train(*conf, settings=None, **options):
        options = {"corpus": spoken, "data": store, "nj": 1, "exp": tmp_path_factory.mktemp("exp")} | options
        return run_recipe("cmu_arctic", conf=conf, settings=QUICK | (settings or {}), **options)

    return train


@pytest.fixture(scope="session")
def experiment(train):
    return train()
