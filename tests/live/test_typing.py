"""What someone hears who types, and moves about a screen."""

import string

import numpy as np
import pytest
from helpers import SENTENCES, command
from speechd_helpers import Resident, user_environment

from hts_py.live.speechd.first_phrase import first_phrase
from hts_py.live.speechd.sound import speak
from hts_py.text.script import UNREADABLE, Mark, Text
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import PLAIN

LONG = "They paid on March 3, 2020 for coal and " + " and ".join(s.rstrip(".").lower() for s in SENTENCES[:4])


@pytest.fixture(scope="module")
def speaker(builtin):
    return Speaker(builtin, lenient=True)


def heard(speaker, text, kind="SPEAK", **settings):
    return np.concatenate([part for part in speak(kind, text, settings, speaker) if not isinstance(part, str)])


@pytest.mark.parametrize("rate", ["0", "100"])
def test_every_letter_starts_at_once_and_is_long_and_loud_enough(rate, speaker):
    for letter in string.ascii_lowercase:
        audio = heard(speaker, f'<speak><mark name="0:1"/>{letter}</speak>', rate=rate)
        first, *_, last = np.flatnonzero(np.abs(audio) > 0.01)
        assert first < 80 and last - first > 0.11 * 16000 and -20 < 20 * np.log10(audio[first:last].std()) < -12, letter


def test_a_typed_capital_is_announced(speaker):
    plain, announced = (heard(speaker, "B", cap_let_recogn=mode) for mode in ("none", "spell"))
    assert (
        np.array_equal(announced, heard(speaker, "B", "CHAR", cap_let_recogn="spell"))
        and len(announced) > len(plain) + 3000
    )


@pytest.mark.parametrize(
    ("shown", "said"),
    [
        ("Ask Dr.", "Ask Doctor."),
        ("braille dots 125", "braille dots 1 2 5"),
        ("a ⠓ b", "a braille 1 2 5 b"),
        ("☐ milk", "check box milk"),
    ],
)
def test_things_on_a_screen_are_read_as(shown, said, speaker):
    assert len(heard(speaker, shown)) == pytest.approx(len(heard(speaker, said)), rel=0.1)


def test_the_readable_part_of_a_word_is_kept(speaker):
    (sentence, *rest) = speaker.sentences([[Text("Hello,ᚠᚢᚦ there")]], PLAIN)
    assert len(sentence.words) == 2 and [name for name, _ in sentence.marks] == [UNREADABLE.name] and not rest


def test_a_long_sentence_is_cut_once_and_away_from_its_numbers(speaker):
    head, tail = first_phrase([Mark("m"), Text(LONG)])
    assert head == [Mark("m"), Text("They paid on March 3, 2020 for coal")] and head[1].text + tail[0].text == LONG
    assert first_phrase([Text(SENTENCES[0])]) is None
    whole = np.concatenate(list(speaker.say(LONG)))
    assert len(heard(speaker, LONG)) == pytest.approx(len(whole), rel=0.08)
    assert 6 < 20 * np.log10(heard(speaker, LONG).std() / whole.std()) < 9


def test_install_takes_a_lexicon_and_outlives_its_loss(tmp_path):
    (lexicon := tmp_path / "my words.txt").write_text("cat  K AE1 T ER0 P IH2 L ER0 K AE1 T ER0\n")
    assert command("speechd", "install", "--lexicon", lexicon, env=user_environment(tmp_path)).returncode == 0
    listed, lengths = tmp_path / ".config/speech-dispatcher/modules/hts-py.conf", []
    for _ in range(2):
        with Resident(listed) as module:
            lengths.append(len(module.say("cat")[0]))
        lexicon.unlink(missing_ok=True)
    assert "FormatVersion 2" in listed.read_text() and lengths[0] > lengths[1] + 4000
