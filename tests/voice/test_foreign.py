"""Voices that other tools made, and labels that were made for other voices."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import invoke
from scipy.signal import welch

from hts_py import InputError, load_voice
from hts_py.excitation import source_class
from hts_py.excitation.bap import BAP, FILTERS, standard_filters
from hts_py.excitation.pulse_noise import LOW_PASS
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.text.questions import Question
from hts_py.voice.htsvoice_writer import htsvoice_bytes
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native
from hts_py.voice.phone_check import KnownPhones

DECIBELS = np.array([-30, -10, -6, -3, 2])
WEIGHTS = np.array([0.001, 0.1, 0.251, 0.501, 1])
CENTRES = [300, 1500, 3000, 5000, 7000]
JAPANESE = ["sil", "k", "o", "N", "n", "i", "ch", "i", "w", "a", "sil"]


def with_third_stream(builtin, path, kind):
    """An .htsvoice whose third stream holds `DECIBELS` in every state."""
    forest = Forest(~np.arange(5), np.zeros((0, 3), np.int64), np.ones(5, np.int64))
    gaussians = Gaussians(np.tile(DECIBELS, (5, 1)), np.ones((5, 5)), np.zeros((5, 0)))
    streams = {name: builtin.model.streams[name] for name in ("spectrum", "log_f0")}
    streams[LOW_PASS] = TiedStream(Stream(LOW_PASS, 5), forest, gaussians)
    vocoder = replace(builtin.vocoder, source=source_class("two_band")())
    voice = replace(builtin, model=replace(builtin.model, streams=streams), vocoder=vocoder, networks=())
    header, mark, body = htsvoice_bytes(voice).partition(b"[DATA]")
    path.write_bytes(header.replace(b"LPF", kind.encode()) + mark + body)
    return path


@pytest.fixture
def rhvoice(builtin, tmp_path):
    return with_third_stream(builtin, tmp_path / "voice.data", "BAP")


def write_filters(path, filters):
    path.write_text("\n".join(map(str, [*filters.shape, *filters.ravel()])))


def noise_gains(path):
    """The amplitude of a voiced excitation's noise in each band, from the difference between two seeds."""
    voice = load_trained_voice(path)
    labels = next(voice.read("Oh"))
    features = voice.generate(labels, np.full((len(labels.contexts), 5), 150), global_variance=False)
    frames = voice.vocoder.frames(features | {"log_f0": np.full_like(features["log_f0"], np.log(200))})
    first, second = (
        voice.vocoder.source.excite(frames, voice.vocoder.learned, np.random.default_rng(s)) for s in (0, 1)
    )
    frequencies, power = welch(first - second, 16000, nperseg=256)
    return np.sqrt(np.interp(CENTRES, frequencies, power) * 8000 / 2)


def test_band_aperiodicity_sets_each_bands_noise(rhvoice):
    np.testing.assert_allclose(noise_gains(rhvoice), WEIGHTS, rtol=0.07, atol=0.012)


def test_the_voices_own_filters_are_used_and_saved(rhvoice, tmp_path):
    write_filters(tmp_path / "bpf.txt", standard_filters(16000)[::-1])
    np.testing.assert_allclose(noise_gains(rhvoice), WEIGHTS[::-1], rtol=0.07, atol=0.012)
    load_voice(rhvoice).save(tmp_path / "v.htspy")
    said = load_voice(rhvoice).say("Go.")
    (tmp_path / "bpf.txt").unlink()
    np.testing.assert_array_equal(load_voice(tmp_path / "v.htspy").say("Go."), said)
    assert FILTERS in load_trained_voice(tmp_path / "v.htspy").vocoder.learned


def test_an_export_holds_filters_that_mix_as_the_bands_did(rhvoice, tmp_path):
    with pytest.raises(InputError, match="--lossy"):
        invoke("export", rhvoice, "-o", tmp_path / "v.htsvoice")
    invoke("export", rhvoice, "-o", tmp_path / "v.htsvoice", "--lossy")
    assert BAP not in load_trained_voice(tmp_path / "v.htsvoice").model.streams
    np.testing.assert_allclose(
        load_voice(tmp_path / "v.htsvoice").say("Go."), load_voice(rhvoice).say("Go."), atol=1e-3
    )


@pytest.mark.parametrize("text", ["", "4\n1\n1 0 0 0", "5\n3\n0 1 0", "5\n1\n0,2", "5\n1\nnan 0 0 0 0"])
def test_damaged_filters_are_named(rhvoice, tmp_path, text):
    (tmp_path / "bpf.txt").write_text(text)
    with pytest.raises(InputError, match=r"bpf\.txt.*Copy the file"):
        load_voice(rhvoice)


def test_unusual_bands_need_their_filters(rhvoice):
    rhvoice.write_bytes(rhvoice.read_bytes().replace(b"FREQUENCY:16000", b"FREQUENCY:24000"))
    with pytest.raises(InputError, match=r"5 bands.*bpf\.txt"):
        load_voice(rhvoice)


@pytest.mark.parametrize(("kind", "fault"), [("STR", "stream 3 is 'STR'"), ("LPF", "no low-pass filters")])
def test_a_stream_that_we_do_not_know_is_refused(builtin, tmp_path, kind, fault):
    with pytest.raises(InputError, match=fault):
        load_voice(with_third_stream(builtin, tmp_path / "v.htsvoice", kind))


def labels_of(phones):
    return [f"x^x-{phone}+x=x@1_1/A:0_0_0" for phone in phones]


def test_labels_in_another_phone_set_are_refused_but_a_stray_phone_is_not():
    voice = load_voice()
    for use in (voice.synthesize, voice.durations):
        with pytest.raises(InputError, match=r"5 of its 9 phones are unknown.*N, a, i, o"):
            use(labels_of(JAPANESE))
    assert len(voice.synthesize(labels_of(["sil", "l", "oh", "sil"]))) > 1000


def test_a_voice_that_only_claims_to_be_english_takes_its_own_labels_and_no_text(builtin, tmp_path):
    vowels = ["aa", "ae", "ah", "ao", "aw", "ay", "eh", "er", "ey", "ih", "iy", "ow", "oy", "uh", "uw", "dh", "th"]

    def renamed(text):
        for vowel in vowels:
            text = text.replace(vowel, vowel.upper())
        return text

    questions = tuple(Question(q.name, tuple(map(renamed, q.patterns))) for q in builtin.model.questions)
    path = tmp_path / "v.htsvoice"
    path.write_bytes(htsvoice_bytes(replace(builtin, model=replace(builtin.model, questions=questions))))
    voice, english = load_voice(path), load_voice().labels("She sees how they play.")
    assert len(voice.synthesize([renamed(label) for label in english])) > 8000
    with pytest.raises(InputError, match="cannot read text"):
        voice.say("Hello.")
    with pytest.raises(InputError, match="unknown to this voice"):
        voice.synthesize(english)
    assert voice.export(tmp_path / "out.htsvoice") == [tmp_path / "out.htsvoice"]


@pytest.mark.parametrize("asked", ["", "s", "aa ae iy m n s t z", "ä ö ü ß k l m n r s"])
def test_a_small_voice_takes_phones_that_it_never_asks_about(asked):
    known = KnownPhones(frozenset(asked.split()), frozenset({"pau"}), is_large=False)
    known.check(["pau", "dh", "ax", "b", "oy", "w", "eh", "n", "t", "pau"])
    assert known.rule_out("en") == ("ä" in asked)


def test_export_says_what_festival_ignores(builtin, tmp_path):
    save_native(replace(builtin, settings=replace(builtin.settings, postfilter=0.3)), tmp_path / "v.htspy")
    printed = invoke("export", tmp_path / "v.htspy", "-o", tmp_path / "v.htsvoice", "--lossy")
    assert "Festival ignores the post-filter and the voicing threshold (-b 0.3" in printed
