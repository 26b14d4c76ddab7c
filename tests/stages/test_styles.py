"""Two speakers, pooled as two styles of one voice."""

import pytest
import soundfile
from helpers import QUICK_FLAGS, SENTENCES, command, invoke, median_f0, say

from hts_py import load_voice
from hts_py.corpus.audio import wav_bytes
from hts_py.errors import InputError
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question
from hts_py.text.styles import with_style_questions
from hts_py.voice.trained import Delivery

TEXT = "We are all on our way home."


@pytest.fixture(scope="module")
def pooled(builtin, tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("pooled"), ["id,text,Emotion"]
    for number, text in enumerate(SENTENCES[:20]):
        style, delivery = ("Deep voice", Delivery(0.75, -8)) if number % 2 else ("neutral", Delivery())
        (folder / f"{number}.wav").write_bytes(wav_bytes([say(builtin, text, delivery)], 16000))
        rows.append(f'{number},"{text}",{style}')
    (folder / "metadata.csv").write_text("\n".join(rows))
    return folder


@pytest.mark.parametrize(
    "flags",
    [["cmu_arctic", "--set=cluster.duration.mdl_factor=0.2"], ["own", "--set=adapt.epochs=20"]],
    ids=["trees", "adapted"],
)
def test_say_chooses_a_style(flags, pooled, store, tmp_path):
    places = ["--corpus", pooled, "--data", store, "--exp", tmp_path, "--nj=1", "--stop-stage=voice"]
    invoke("run", flags[0], *QUICK_FLAGS, *flags[1:], *places)
    assert command("say", TEXT, "--voice", tmp_path, "--style", "deep VOICE", "-o", tmp_path / "a.wav").returncode == 0
    deep, usual = soundfile.read(tmp_path / "a.wav")[0], load_voice(tmp_path).say(TEXT)
    assert median_f0(deep) / median_f0(usual) == pytest.approx(2 ** (-8 / 12), rel=0.15)
    assert len(deep) > 1.1 * len(usual) and median_f0(usual) == pytest.approx(
        median_f0(load_voice().say(TEXT)), rel=0.1
    )
    exported, labels = load_voice(tmp_path / "voice.htsvoice"), load_voice(tmp_path, style="deep voice").labels(TEXT)
    assert median_f0(exported.synthesize(labels)) < 0.8 * median_f0(exported.say(TEXT))
    with pytest.raises(InputError, match="neutral, deep voice"):
        load_voice(tmp_path, style="angry")


def test_a_style_changes_no_other_answer():
    questions = with_style_questions(
        [Question("last", ("*-3",)), Question("inner", ("*+2-*",))], ("usual", "sad", "glad")
    )
    answers = Matcher([question.patterns for question in questions])(
        ["a/J:1+2-3", "a/J:1+2-3/Y:glad", "a/J:1+2-33/Y:sad"]
    )
    assert answers.astype(int).tolist() == [[1, 1, 0, 0, 0], [1, 1, 0, 1, 1], [0, 1, 1, 0, 1]]
