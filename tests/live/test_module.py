"""The module alone, over its pipes."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import median_f0
from speechd_helpers import Resident

from hts_py import load_voice
from hts_py.live.speechd.messages import message_script, with_settings
from hts_py.text.script import Text

USUAL = {"rate": 0, "pitch": 0, "pitch_range": 0, "volume": 100, "language": "en", "synthesis_voice": "NULL"}
USUAL |= {"punctuation_mode": "none", "spelling_mode": "off", "cap_let_recogn": "none"}
TEXT = "<speak>We are all on our way home.</speak>"


@pytest.fixture(scope="module")
def resident(tmp_path_factory, experiment):
    listed = tmp_path_factory.mktemp("voices") / "hts-py.conf"
    listed.write_text(
        f"AddVoice gone en gone.htspy\nnonsense\nAddVoice slt en-US shipped\nAddVoice own de '{experiment}'"
    )
    with Resident(listed) as module:
        yield module


@pytest.fixture
def module(resident):
    resident.set(**USUAL)
    return resident


def test_good_voices_outlive_bad_ones_and_are_chosen_by_name_or_language(module):
    assert module.greeting.endswith("299 OK LOADED SUCCESSFULLY")
    assert module.ask("LIST VOICES") == "200-slt\ten-US\tnone\n200-own\tde\tnone\n200 OK VOICE LIST SENT"
    heard = []
    for settings in (
        {},
        {"language": "de-AT"},
        {"synthesis_voice": "slt", "language": "en"},
        {"synthesis_voice": "x", "language": "tlh"},
    ):
        module.set(**settings)
        heard.append(module.say(TEXT)[0].tobytes())
    assert heard[0] == heard[2] == heard[3] != heard[1]


def test_it_says_what_say_does_but_starts_at_once(module):
    audio, marks, last = module.say('<speak>A dog <mark name="m"/>ran.\n.</speak>')
    voice = load_voice()
    said, times = voice.say("A dog ran."), voice.word_times("A dog ran.")
    cut = len(said) - len(audio)
    assert last == "702 END" and cut / 16000 == pytest.approx(times[0].start, abs=0.15)
    assert marks == [("m", round(16000 * times[2].start) - cut)]
    assert audio.std() == pytest.approx(2.5 * said[cut:].std(), rel=0.15) and np.abs(audio[:400]).max() > 0.02


def test_rate_pitch_and_volume(module):
    def heard(**settings):
        module.set(**USUAL | settings)
        return module.say(TEXT)[0]

    plain = heard()
    for rate, speed in ((100, 4), (50, 2), (-100, 0.5)):
        assert len(plain) / len(heard(rate=rate)) == pytest.approx(speed, rel=0.1)
    assert median_f0(heard(pitch=-50)) == pytest.approx(median_f0(plain) / 2**0.5, rel=0.03)
    assert heard(volume=0).std() == pytest.approx(plain.std() / 2, rel=0.15)
    assert not heard(volume=-100).any() and len(heard(rate="fast")) == len(plain)


@pytest.mark.parametrize(
    ("kind", "text", "settings", "same"),
    [
        ("CHAR", "w", {}, "W"),
        ("CHAR", "space", {}, "space"),
        ("CHAR", ".", {}, "dot"),
        ("CHAR", "<", {}, "less than"),
        ("CHAR", "7", {}, "seven"),
        ("CHAR", "B", {"cap_let_recogn": "spell"}, "capital B"),
        ("KEY", "shift_kp-enter", {}, "shift keypad enter"),
        ("KEY", "control_f12", {}, "control F twelve"),
        ("SPEAK", "$5 .50", {}, "five dollars fifty cents"),
        ("SOUND_ICON", "new-line", {}, "new line"),
        ("SPEAK", "dog", {"spelling_mode": "on"}, "D O G"),
        ("SPEAK", "yes, (no)", {"punctuation_mode": "all"}, "yes comma, left parenthesis no right parenthesis"),
        ("SPEAK", "<speak>one <b>two & <break time='x' three", {}, "one two and less than break time equals x three"),
    ],
)
def test_characters_keys_and_modes(module, kind, text, settings, same):
    expected = module.say(same)[0]
    module.set(**settings)
    heard = module.say(text, kind)[0]
    common = min(len(heard), len(expected))  # a key has a level of its own, so it becomes audible at another moment
    assert abs(len(heard) - len(expected)) < 800 and np.corrcoef(heard[-common:], expected[-common:])[0, 1] > 0.97


def test_what_cannot_be_read_is_a_beep_and_nothing_is_nothing(module):
    beep, _, last = module.say("<speak>ᚠᚢᚦ</speak>")
    assert last == "702 END" and np.argmax(np.abs(np.fft.rfft(beep, 16000))) == pytest.approx(880, abs=10)
    assert module.say("世", "CHAR")[0].any()
    assert len(module.say("<s>a" + "<break time='59s'/>a" * 12 + "</s>Go on")[0]) > len(beep) + 4000
    assert [module.say(text)[1:] for text in ("", "<speak><mark name='a'/>...</speak>")] == [
        ([], "702 END"),
        ([("a", 0)], "702 END"),
    ]


def test_stop_and_pause_cut_a_message_short_and_the_next_is_whole(module):
    whole, long = module.say(TEXT)[0], "Go. <mark name='__spd_0'/>" + "And on we go, " * 5000
    audio, _, last = module.say(long, interrupt="STOP")
    assert last == "703 STOP" and len(audio) < 3 * 16000
    _, marks, last = module.say(long, interrupt="PAUSE", after=30)
    assert last == "704 PAUSE" and [name for name, _ in marks] == ["__spd_0"] * 2
    module.send("STOP")  # late, and so not answered
    assert module.ask("DANCE").startswith("300")
    np.testing.assert_array_equal(module.say(TEXT)[0], whole)


def test_a_long_message_is_cut_between_sentences_and_nothing_is_lost():
    text = "Mr. Lee went homeward. " * 100 + "on " * 3000
    parts = [
        "".join(item.text for item in part if isinstance(item, Text))
        for part in with_settings(message_script("SPEAK", text, load_voice()._speaker), {}, "en")
    ]
    assert "".join(parts).strip() == text.strip() and max(map(len, parts)) < 3000
    assert all(part.endswith("homeward.") for part in parts[:3])


@pytest.mark.parametrize("failing", ["load_reading_voice", "Module._obey"])
def test_an_unexpected_failure_is_logged_and_is_no_clean_exit(failing):
    program = (
        "from hts_py.live.speechd import module; from hts_py.cli.main import main; import pickle; "
        f"module.{failing} = lambda *_: pickle.loads(b''); main()"
    )
    run = [sys.executable, "-c", program, "speechd", "run"]
    result = subprocess.run(run, input="INIT\n", capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and "EOFError: Ran out of input" in result.stderr
    assert ("399 ERR CANT INIT" in result.stdout) == (failing == "load_reading_voice")
