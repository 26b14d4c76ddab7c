import numpy as np
import pytest
import soundfile
from helpers import command, invoke, median_f0

from hts_py import InputError, load_voice
from hts_py.text.labels import format_labels


def test_speed_pitch_and_volume():
    voice, text = load_voice(), "We are all on our way home."
    plain = voice.say(text)
    assert len(voice.say(text, speed=1.5)) == pytest.approx(len(plain) / 1.5, rel=0.03)
    assert median_f0(voice.say(text, pitch=-4)) == pytest.approx(median_f0(plain) * 2 ** (-4 / 12), rel=0.02)
    np.testing.assert_allclose(voice.say(text, volume=-20), plain / 10, atol=1e-6)
    assert len(voice.say(f"{text} {text}")) == 2 * len(plain)
    with pytest.raises(InputError, match="speed is 0"):
        voice.say(text, speed=0)


@pytest.mark.parametrize("text", ["", "  \n", "😀", "..."])
def test_text_with_nothing_to_say(text):
    with pytest.raises(InputError, match="no words"):
        load_voice().say(text)


def test_prompts_are_all_tried_and_faults_listed(tmp_path):
    (tmp_path / "p").write_text('( a "One." )\n( b "ᏣᎳᎩ" )\n( c "Three." )\n')
    result = command("say", "--prompts", tmp_path / "p", "-o", tmp_path / "out")
    assert result.returncode == 2 and f"{tmp_path / 'p'}:2: " in result.stderr and "Traceback" not in result.stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.wav", "c.wav"]


def test_a_prompt_id_cannot_leave_the_output_folder(tmp_path):
    (tmp_path / "p").write_text('( ../a "One." )\n')
    with pytest.raises(InputError, match="p:1: the id"):
        invoke("say", "--prompts", tmp_path / "p", "-o", tmp_path / "out")


def test_say_with_a_lexicon(tmp_path):
    (tmp_path / "l").write_text("hi G OW1\n")
    invoke("say", "hi", "--lexicon", tmp_path / "l", "-o", tmp_path / "hi.wav")
    np.testing.assert_allclose(soundfile.read(tmp_path / "hi.wav")[0], load_voice().say("go"), atol=1e-4)


def test_synth_with_and_without_label_times(builtin, tmp_path):
    labels = next(builtin.reader.sentence_labels("Hello"))
    (tmp_path / "plain.lab").write_text(format_labels(labels))
    (tmp_path / "timed.lab").write_text(
        "".join(f"{i}000000 {i + 1}000000 {c}\n" for i, c in enumerate(labels.contexts))
    )
    invoke("synth", tmp_path / "timed.lab", "-o", tmp_path, "--label-times")
    assert soundfile.info(tmp_path / "timed.wav").frames == 1600 * len(labels.contexts)
    with pytest.raises(InputError, match=r"plain\.lab: has no times"):
        invoke("synth", tmp_path / "plain.lab", "-o", tmp_path, "--label-times")


def test_inspect_and_vocode(experiment, corpus, tmp_path):
    assert "16000 Hz" in invoke("inspect", experiment)
    invoke("vocode", corpus / "s01.wav", "-o", tmp_path / "out", "--voice", experiment)
    assert soundfile.info(tmp_path / "out/s01.wav").frames == soundfile.info(corpus / "s01.wav").frames
    with pytest.raises(InputError, match="would be overwritten"):
        invoke("vocode", corpus / "s01.wav", "-o", corpus)


def test_lines_with_no_ids_are_spoken_whole_into_numbered_files(tmp_path):
    (tmp_path / "p").write_text("Hello there.\nGood morning.")
    invoke("say", "--prompts", tmp_path / "p", "-o", tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["001.wav", "002.wav"]
    np.testing.assert_allclose(
        soundfile.read(tmp_path / "out/002.wav")[0], load_voice().say("Good morning."), atol=1e-4
    )
