import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py import load_voice
from hts_py.dsp import mlsa
from hts_py.dsp.limiter import limit, limit_stream
from hts_py.excitation.bap import BandAperiodicity
from hts_py.excitation.base import Source
from hts_py.excitation.pulse_noise import PulseNoise
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import Delivery

STORED = sorted(Path(__file__).parent.parent.glob("stored/voices_v1/*.zip"))
TEXT = "We were all away a year, and so she sat still. Why now?"


def whole_and_blocks(voice, labels, delivery, change=dict):
    timing = voice.timing(labels, speed=delivery.speed)
    features, options = change(voice.tracks(labels, timing)), voice.vocoding(labels, timing, delivery)
    (*whole,), blocks = (voice.vocoder.stream(features, first_block=size, **options) for size in (10**6, 3))
    assert len(whole) <= 2  # the limiter holds back the end
    return np.concatenate(whole), list(blocks)


@pytest.mark.parametrize("archive", STORED, ids=lambda path: path.stem)
@pytest.mark.parametrize("delivery", [Delivery(volume=25), Delivery(speed=4, pitch=-20)], ids=["limited", "fast"])
def test_blocks_join_to_the_whole_for_every_source_and_filter(archive, delivery, tmp_path):
    zipfile.ZipFile(archive).extractall(tmp_path)
    voice = load_trained_voice(tmp_path / "voice.htspy")
    whole, blocks = whole_and_blocks(voice, next(voice.read((tmp_path / "said.txt").read_text("utf-8"))), delivery)
    assert len(blocks) >= 2
    np.testing.assert_allclose(np.concatenate(blocks), whole, atol=1e-7)


class Whisper(Source):
    def excite(self, frames, learned, random):
        return random.standard_normal(len(frames.f0) * frames.grid.shift)


@pytest.mark.parametrize("source", [BandAperiodicity(), PulseNoise(levelled=True), Whisper()], ids=type)
def test_so_do_those_of_other_sources_even_one_that_knows_nothing_of_blocks(builtin, source):
    voice = replace(builtin, vocoder=replace(builtin.vocoder, source=source))
    whole, blocks = whole_and_blocks(
        voice, next(voice.read(TEXT)), Delivery(), lambda tracks: tracks | {"bap": -np.abs(tracks["spectrum"][:, 1:6])}
    )
    np.testing.assert_allclose(np.concatenate(blocks), whole, atol=1e-7)


@given(st.lists(st.integers(0, 25), min_size=1, max_size=8), st.integers(0, 100))
def test_the_limiter_gives_the_same_in_any_pieces(sizes, seed):
    samples = np.random.default_rng(seed).standard_cauchy(4 * sum(sizes)) / 30
    pieces = limit_stream(np.split(samples, 4 * np.cumsum(sizes)[:-1]), block=4)
    np.testing.assert_allclose(np.concatenate([[], *pieces]), limit(samples, block=4), atol=1e-12)


def test_a_stream_joins_to_say_and_makes_only_what_is_asked_for(builtin, monkeypatch):
    voice, filtered = load_voice(), []
    said = voice.say(TEXT, speed=1.2, pitch=2)
    whole = [builtin.synthesize(labels, Delivery(1.2, 2)) for labels in builtin.read(TEXT)]
    np.testing.assert_allclose(said, np.concatenate(whole), atol=1e-6)
    original = mlsa.MlsaFilter.__call__
    monkeypatch.setattr(mlsa.MlsaFilter, "__call__", lambda self, x: filtered.append(len(x)) or original(self, x))
    stream = voice.stream(TEXT, speed=1.2, pitch=2)
    first = next(stream)
    assert first.dtype == np.float32 and 0 < len(first) <= sum(filtered) <= 0.25 * voice.sample_rate
    voice.say("Something else, in between.")
    np.testing.assert_array_equal(np.concatenate([first, *stream]), said)


@pytest.mark.parametrize("speed", [0.5, 2, 3, 3.5, 4, 8])
def test_the_asked_speed_is_kept(speed):
    voice, text = load_voice(), "It is a bit of a pity that it did not fit in the little tin."
    plain, fast = voice.say(text), voice.say(text, speed=speed)
    assert len(plain) / len(fast) == pytest.approx(speed, rel=0.03)
    assert fast.std() == pytest.approx(plain.std(), rel=0.4)
    assert len(voice.synthesize(voice.labels(text), speed=speed)) == len(fast)
    timed = [f"{i}000000 {i + 1}000000 {label}" for i, label in enumerate(voice.labels(text))]
    assert len(voice.synthesize(timed, label_times=True, speed=speed)) == pytest.approx(
        1600 * len(timed) / speed, abs=80
    )


def test_past_the_floor_every_part_of_the_sentence_is_still_there(builtin_trees):
    trees, labels = builtin_trees, next(builtin_trees.read(TEXT))
    timing = trees.timing(labels, speed=6)
    generated = trees.generate(labels, timing.generated, global_variance=True)["spectrum"][:, 0]
    spoken = trees.tracks(labels, timing)["spectrum"][:, 0]
    assert (timing.generated == 1).all() and len(spoken) < 0.8 * len(generated)
    centres = [(np.arange(len(track)) + 0.5) / len(track) for track in (spoken, generated)]
    np.testing.assert_allclose(spoken, np.interp(*centres, generated), atol=1e-9)
