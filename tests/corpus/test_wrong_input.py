"""Input that could pass for a corpus must be read rightly, or refused before training with its true cause."""

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, SENTENCES, command, invoke
from hypothesis import given, settings
from hypothesis import strategies as st
from language_helpers import prepare

from hts_py import InputError
from hts_py.corpus.audio import Recording, read_audio, resample
from hts_py.text.english.phones import PHONES
from hts_py.text.labels import Labels, parse_labels

JAPANESE_PHONES = "a i u e o N cl b ch d f g h j k m n p r s sh t ts w y z"


def read_raw(path, data):
    path.write_bytes(data)
    return read_audio(Recording(str(path), raw_rate=16000), 16000)


@settings(max_examples=30)
@given(st.sampled_from("<>"), st.floats(-2.3, 0.8), st.integers(0, 20000), st.sampled_from([0, 100, 300_000]))
def test_either_byte_order_is_read_at_any_level(speech, tmp_path_factory, order, log_gain, start, silence):
    samples = np.pad(np.clip(speech[start:] * 10**log_gain, -32768, 32767).round(), silence)
    found = read_raw(tmp_path_factory.getbasetemp() / "order.raw", samples.astype(f"{order}i2").tobytes())
    assert np.allclose(found, samples - samples.mean())


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("step", [16, 128, 256])
def test_unused_low_bits_do_not_pass_for_the_other_byte_order(speech, tmp_path, order, step):
    samples = (speech / step).round() * step
    assert np.allclose(read_raw(tmp_path / "a.raw", samples.astype(f"{order}i2").tobytes()), samples - samples.mean())


@pytest.mark.parametrize("container", ["WAV", "AIFF", "NIST", "AU", "HTK", "FLAC"])
def test_a_header_under_a_raw_name_is_obeyed(speech, tmp_path, container):
    soundfile.write(tmp_path / "a.raw", speech / 32768, 16000, "PCM_16", format=container)
    assert np.allclose(read_audio(Recording(str(tmp_path / "a.raw"), raw_rate=48000), 16000), speech, atol=2)


@pytest.mark.parametrize(
    ("subtype", "channels", "named"),
    [
        ("FLOAT", [1], "32-bit floating"),
        ("DOUBLE", [1], "64-bit floating"),
        ("PCM_24", [1], "24-bit"),
        ("PCM_32", [1], "32-bit samples"),
        ("PCM_U8", [1], "8-bit"),
        ("PCM_S8", [1], "8-bit"),
        ("ULAW", [1], "mu-law"),
        ("PCM_16", [1, 1], "two channels"),
        ("PCM_16", [1, 0.5], "two channels"),
        ("PCM_16", [0, 1], "two channels"),
    ],
)
def test_other_raw_encodings_are_named(speech, tmp_path, subtype, channels, named):
    soundfile.write(tmp_path / "a.raw", np.outer(speech.round() / 32768, channels), 16000, subtype, format="RAW")
    with pytest.raises(InputError, match=f"a.raw: seems to hold .*{named}.* Convert it"):
        read_audio(Recording(str(tmp_path / "a.raw"), raw_rate=16000), 16000)


def test_unsigned_samples_an_odd_header_and_noise_are_named(speech, tmp_path, random):
    for data, named in [
        ((speech + 32768).astype("<u2").tobytes(), "unsigned"),
        (b"abc" + speech.astype("<i2").tobytes(), "header"),
        (random.bytes(50_000), "noise"),
    ]:
        with pytest.raises(InputError, match=named):
            read_raw(tmp_path / "a.raw", data)


@pytest.fixture
def few(corpus):
    for path in sorted(corpus.iterdir())[12:]:
        path.unlink()
    return corpus


def write_labels(corpus, builtin, line):
    for number, text in enumerate(SENTENCES[:6], 1):
        labels = next(builtin.reader.sentence_labels(text))
        ends = builtin.durations(labels).sum(axis=1).cumsum() * 0.005
        rows = zip([0, *ends], ends, labels.contexts, strict=False)
        (corpus / f"s{number:02d}.lab").write_text("\n".join(line(*row) for row in rows))


def test_a_wrong_raw_rate_is_named(few, builtin):
    for path in list(few.glob("*.wav")):
        resample(soundfile.read(path)[0] * 32768, 16000, 8000).astype("<i2").tofile(path.with_suffix(".raw"))
        path.unlink()
    assert not any("raw_rate" in problem.message for problem in prepare(few, raw_rate=8000).problems)
    with pytest.raises(InputError, match=r"Set corpus\.raw_rate"):
        prepare(few, raw_rate=22050)
    write_labels(few, builtin, lambda start, end, label: f"{start} {end} {label}")
    with pytest.raises(InputError, match=r"--set corpus\.raw_rate=8000"):
        prepare(few, raw_rate=48000).check_losses({})


@pytest.mark.parametrize("names", [("x-a+b", "a-b+x"), ("a", "9")])
@pytest.mark.parametrize("form", ["{0} {1} {0} {1} {2}", "{0} {1} {0} {1} {2} -3.5", "{0} {1} {2} -3.5 2"])
def test_repeated_times_and_columns_after_the_label_are_passed_over(form, names):
    text = f"{form.format(0, 1000000, names[0])}\n{form.format(1000000, 3000000, names[1])}"
    assert parse_labels(text, "f") == Labels(names, (1e6, 3e6))


@pytest.mark.parametrize("states", [2, 5, 9])
@pytest.mark.parametrize("form", ["{0} {1} {2} {3}", "{0} {1} s{3} {2}", "{0} {1} {0} {1} {2}[{3}]"])
def test_a_column_of_states_is_read(form, states):
    names = ("x-a+a", "a-a+x")
    lines = [form.format(i * 10**5, (i + 1) * 10**5, names[i // states], 2 + i % states) for i in range(2 * states)]
    assert parse_labels("\n".join(lines), "f") == Labels(names, (states * 1e5, states * 2e5))


@pytest.mark.parametrize("names", [("x-a+b", "a-b+x"), ("a", "b")])
@pytest.mark.parametrize("form", ["{0} {1} -3.5 {2}", "{0} {1} 2 {2}", "0 {0} {1} {2}", "{0} {0} {1} {1} {2}"])
def test_other_numbers_before_the_label_are_refused(form, names):
    with pytest.raises(InputError, match="f:1: has more than two numbers"):
        parse_labels(f"{form.format(0, 1000000, names[0])}\n{form.format(1000000, 3000000, names[1])}", "f")


@pytest.mark.parametrize("form", ["{0} {1} -3.5 {2}", "{2} {0} {1}"])
def test_the_text_does_not_silently_replace_unreadable_labels(few, builtin, form):
    write_labels(few, builtin, form.format)
    with pytest.raises(InputError, match=r"(?s)s01\.lab:1: .*use_labels=false"):
        prepare(few)
    assert len(prepare(few, use_labels=False).utterances) == 6


@pytest.mark.parametrize(("unit", "scale"), [("milliseconds", 1e3), ("samples", 16000), ("5 ms frames", 200)])
def test_other_units_of_time_are_named(few, builtin, unit, scale):
    write_labels(few, builtin, lambda start, end, label: f"{start * scale:.0f} {end * scale:.0f} {label}")
    with pytest.raises(InputError, match=f"s01.lab: its times seem to be in {unit}"):
        prepare(few).check_losses({})


def ask_about(corpus, phones):
    lines = [
        f'QS "{side}{p}" {{{form.format(p)}}}' for p in phones for side, form in (("C", "*-{}+*"), ("L", "*^{}-*"))
    ]
    (corpus / "q.hed").write_text("\n".join(lines))


def test_questions_must_tell_the_phones_apart(few, train):
    ask_about(few, PHONES)
    assert "phones without questions" not in {problem.kind for problem in prepare(few).problems}
    ask_about(few, PHONES - {"b", "k"})
    assert any("asks about b, k, which" in problem.message for problem in prepare(few).problems)
    ask_about(few, JAPANESE_PHONES.split())
    for attempt in (lambda: invoke("check", few, "--nj=1"), lambda: train(corpus=few)):
        with pytest.raises(InputError, match=r"q\.hed: .* another language .*questions=generate"):
            attempt()


@pytest.mark.parametrize("timed", [False, True])
def test_states_that_cannot_fit_are_blamed_though_silence_leaves_room(few, builtin, train, timed):
    for path in few.glob("*.wav"):
        soundfile.write(path, np.pad(soundfile.read(path)[0], (0, 48000)), 16000)
    if timed:
        write_labels(few, builtin, lambda start, end, label: f"{start} {end} {label}")
    with pytest.raises(InputError, match=r"model\.states=9 and features\.shift_ms=10, .* under 90 ms"):
        train(corpus=few, settings={"model.states": 9, "features.shift_ms": 10})


def test_check_weighs_the_states_against_the_speech(few):
    result = command("check", few, "--nj=1", *QUICK_FLAGS, "--set=model.states=5", "--set=features.shift_ms=20")
    assert result.returncode == 2 and "Lower model.states or features.shift_ms" in " ".join(result.stderr.split())
    assert "states too long" in invoke("check", few, "--nj=1", "--set=model.states=6", "--set=features.shift_ms=10")
    assert "model.states" not in invoke("check", few, "--nj=1", "--set=model.states=3", "--set=features.shift_ms=15")
