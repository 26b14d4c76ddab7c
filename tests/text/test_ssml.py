import logging
import subprocess

import numpy as np
import pytest
from helpers import COMMAND, SENTENCES, median_f0
from hypothesis import given
from hypothesis import strategies as st
from language_helpers import needs_espeak, reader

from hts_py import InputError, load_voice
from hts_py.dsp.pitch import track_pitch
from hts_py.files import read_text
from hts_py.text.reader import Reader
from hts_py.text.script import UNREADABLE, Mark, Text
from hts_py.text.script.reading import ScriptReader
from hts_py.text.script.ssml import is_ssml, parse_ssml
from hts_py.text.script.ssml_values import Register

VOICE = load_voice()
ENGLISH = VOICE._trained.reader


def sentences(inside, voice_reader=ENGLISH, lenient=False):
    script = parse_ssml(
        f"<speak>{inside}</speak>",
        "f",
        spoken_code=lambda _: voice_reader.language,
        register=Register(200),
        lenient=lenient,
    )
    return list(ScriptReader(voice_reader, lenient=lenient).sentences(script))


def words(inside, *more, **options):
    return [placed for sentence in sentences(inside, *more, **options) for placed in sentence.words]


def spoken(inside, *more, **options):
    return " ".join(placed.word.text.lower() + placed.word.punctuation for placed in words(inside, *more, **options))


def say(inside, **options):
    return VOICE.say(f"<speak>{inside}</speak>", **options)


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ("<p><s>One</s><s>two</s></p>three", "one. two. three."),
        ("one\n\n   two<mark name='m'/>three", "one two three."),
        ("<sub alias='World Wide Web'>WWW</sub>'s end", "world wide web's end."),
        ("<say-as interpret-as='characters'>ab1.é</say-as>, no?", "a b one dot e with acute, no?"),
        ("<say-as interpret-as='digits'>10</say-as><say-as interpret-as='characters'>x</say-as>y", "one zero x y."),
        ("in <say-as interpret-as='cardinal'>1900</say-as>", "in one thousand nine hundred."),
        ("<say-as interpret-as='ordinal'>22</say-as>", "twenty second."),
        ("<say-as interpret-as='date' format='dmy'>3/4/2020</say-as>", "april third, twenty twenty."),
        ("<say-as interpret-as='date' format='mdy'>3/4/2020</say-as>", "march fourth, twenty twenty."),
        ("<say-as interpret-as='date' format='ymd'>20200304</say-as>", "march fourth, twenty twenty."),
        ("<say-as interpret-as='date' format='dm'>29.2.</say-as>", "february twenty ninth."),
        ("<say-as interpret-as='telephone'>20-10</say-as>", "two zero one zero."),
        ("<say-as interpret-as='tts:key'>control_kp-enter</say-as>", "control keypad enter."),
        ("<say-as interpret-as='tts:key'>shift__</say-as>", "shift underscore."),
        ("Dr. <phoneme ph='wɪn'>阮</phoneme>/thing", "doctor 阮 slash thing."),
        (" ".join(f"<say-as interpret-as='characters'>{x}</say-as>'s" for x in "abc") + " thing", "a b c thing."),
        ("3.<mark name='m'/>14 and 1,<emphasis>000</emphasis>", "three point one four and one thousand."),
        ("un<emphasis>believ</emphasis>able wo<mark name='m'/>rd,<break/>go", "unbelievable word, go."),
        ("$<say-as interpret-as='cardinal'>250</say-as>", "two hundred fifty dollars."),
        ("<say-as interpret-as='cardinal'>21</say-as>st <sub alias='gram'>g</sub>s", "twenty first grams."),
        ("<say-as interpret-as='date' format='dd/mm/yyyy'>03/04/2020</say-as>", "april third, twenty twenty."),
        ("<say-as interpret-as='date' format='x:long'>2020-03-04</say-as>", "march fourth, twenty twenty."),
        ("call[this](event)", "call, this, event."),
        ("x &lt;b&gt; y &amp; <![CDATA[z]]>", "x less than b greater than y and z."),
        ("<audio src='a.wav'>bell<desc>not this</desc></audio><metadata>nor this</metadata>", "bell."),
    ],
)
def test_what_is_said(inside, expected):
    assert spoken(inside) == expected


@pytest.mark.parametrize(
    ("attributes", "phones", "stressed"),
    [
        ("ph='təˈmɑːtəʊ'", "t ax m aa t ow", 1),
        ("alphabet='ipa' ph='ˈtʃɝ.tʃɪz'", "ch er ch ih z", 0),
        ("ph='ˈbʌtn̩'", "b ah t ax n", 0),
        ("alphabet='x-sampa' ph='pI\"kA:n'", "p ih k aa n", 1),
        ("alphabet='x-arpabet' ph='AH0 B AW1 T'", "ax b aw t", 1),
    ],
)
def test_phonemes(attributes, phones, stressed):
    _, placed = words(f"Say <phoneme {attributes}>it</phoneme>")
    assert " ".join(placed.word.phones) == phones
    assert [index for index, syllable in enumerate(placed.word.syllables) if syllable.stressed] == [stressed]


def test_phonemes_sound_as_the_word_would():
    np.testing.assert_array_equal(say("The <phoneme ph='dɔɡ'>cat</phoneme>'s bone"), VOICE.say("The dog's bone"))
    found = words(
        "<phoneme ph='kæt'>a</phoneme>'s <phoneme ph='bʌs'>b</phoneme>'s <say-as interpret-as='digits'>8</say-as>s"
    )
    assert [(placed.written, "".join(placed.word.phones)) for placed in found] == [
        ("a's", "kaets"),
        ("b's", "bahsihz"),
        ("8s", "eyts"),
    ]


def test_marks_change_nothing_and_stand_at_their_words():
    text = "It cost $5.50 on Jan. 5, 2020, said Dr. Lee. I have 2. Two more - or 1 one 1?"
    marked = (
        "<speak>" + " ".join(f"<mark name='{word}'/>{word}" for word in text.split()) + "<mark name='end'/></speak>"
    )
    audio, times = VOICE.say(text), VOICE.word_times(text)
    np.testing.assert_array_equal(VOICE.say(marked), audio)
    marks = VOICE.mark_times(marked)
    assert [name for name, _ in marks] == [*text.split(), "end"] and marks[-1][1] == len(audio) / 16000
    assert [mark for mark in marks[:-1] if mark[0] != "-"] == [(word.text.strip(" -"), word.start) for word in times]


@pytest.mark.parametrize("speed", [1, 4])
@pytest.mark.parametrize("before", ["See", "See,", "See."])
def test_a_break_adds_its_time_in_silence(before, speed):
    text = f"<speak>{before} <mark name='a'/><break time='1.5s'/><mark name='b'/>Me</speak>"
    first, second = VOICE.word_times(text, speed=speed)
    usual = VOICE.word_times(f"{before} Me", speed=speed)
    assert second.start - first.end == pytest.approx(1.5 + usual[1].start - usual[0].end, abs=0.011)
    assert (
        np.abs(VOICE.say(text, speed=speed)[int(16000 * first.end) + 1600 : int(16000 * second.start) - 1600]).max()
        < 0.01
    )
    (_, a), (_, b) = VOICE.mark_times(text, speed=speed)
    assert b == second.start and b - a >= 1.499


def test_a_break_after_a_vowel_does_not_hum():
    text = "<speak>The birch canoe<break time='2s'/> slid on the smooth planks.</speak>"
    start = VOICE.word_times(text)[2].end
    assert np.abs(VOICE.say(text)[int(16000 * (start + 0.2)) : int(16000 * (start + 1.8))]).max() < 1e-4


def test_breaks_can_be_short_or_take_a_pause_away():
    for element, seconds in (("time='40ms'", 0.04), ("strength='strong'", 0.6), ("", 0.35)):
        first, second = VOICE.word_times(f"<speak>See<break {element}/>me</speak>")
        assert second.start - first.end == pytest.approx(seconds, abs=0.006)
    first, second = VOICE.word_times("<speak>See,<break strength='none'/>me</speak>")
    assert second.start == first.end and not say("<break time='1s'/>").any()


def middle(attributes, element="prosody"):
    """The audio of the three parts of a sentence, whose middle is in this element."""
    text = f"<speak>We know, <{element} {attributes}>all are on a long way,</{element}> you know.</speak>"
    audio, times = VOICE.say(text), VOICE.word_times(text)
    return [audio[round(16000 * times[a].start) : round(16000 * times[b].end)] for a, b in ((0, 1), (2, 7), (8, 9))]


@pytest.mark.parametrize(
    ("attributes", "length", "pitch", "level"),
    [
        ("rate='50%'", 2, 1, None),
        ("rate='+300%'", 0.25, None, None),
        ("rate='fast'", 1 / 1.5, 1, None),
        ("pitch='+5st'", 1, 2 ** (5 / 12), None),
        ("pitch='-20%'", 1, 0.8, None),
        ("pitch='20%' rate='0%'", 1, 1.2, None),
        ("volume='-6dB'", 1, 1, 0.5),
        ("volume='25'", 1, 1, 0.25),
        ("volume='silent'", 1, None, 0),
    ],
)
def test_prosody_changes_its_own_words_alone(attributes, length, pitch, level):
    plain, changed = middle(""), middle(attributes)
    assert len(changed[1]) / len(plain[1]) == pytest.approx(length, rel=0.08)
    assert pitch is None or median_f0(changed[1]) / median_f0(plain[1]) == pytest.approx(pitch, rel=0.03)
    assert level is None or changed[1].std() / plain[1].std() == pytest.approx(level, abs=0.03)
    for part in (0, 2):
        assert len(changed[part]) == pytest.approx(len(plain[part]), abs=80)
        assert changed[part].std() == pytest.approx(plain[part].std(), rel=0.1)


def test_absolute_and_nested_pitch_and_emphasis():
    assert median_f0(middle("pitch='120Hz' range='0%'")[1]) == pytest.approx(120, rel=0.05)
    (placed,) = words("<prosody rate='50%' pitch='+2st'><prosody rate='3' pitch='+1st'>a</prosody></prosody>")
    assert (placed.style.speed, placed.style.pitch) == (1.5, 3)
    less, plain, more = (middle(f"level='{level}'", "emphasis")[1] for level in ("reduced", "none", "strong"))
    for measure in (len, np.std, median_f0):
        assert measure(less) < measure(plain) < measure(more)


def range_of(attributes):
    """The pitches, in Hz, that nine tenths of some sentences lie between."""
    audio = say(f"<prosody {attributes}>{' '.join(SENTENCES[:3])}</prosody>")
    f0 = track_pitch(audio.astype(float), sample_rate=16000, shift=80, f0_range=(70, 500))
    return np.percentile(f0[f0 > 0], [5, 95])


def test_a_range_in_hertz_or_semitones_is_what_is_heard():
    for attributes, hertz in (("range='30Hz'", 30), ("range='90.Hz' pitch='+4st'", 90)):
        assert np.ptp(range_of(attributes)) == pytest.approx(hertz, rel=0.3)
    usual = range_of("")
    assert np.ptp(range_of("range='+40Hz'")) - np.ptp(usual) == pytest.approx(40, rel=0.3)
    assert 12 * (np.ptp(np.log2(range_of("range='-2st'"))) - np.ptp(np.log2(usual))) == pytest.approx(-2, rel=0.3)


NUMBER = st.from_regex(r"[0-9]{1,12}|[0-9]{1,3}\.[0-9]{0,3}|\.[0-9]{1,3}", fullmatch=True)
CHANGE = st.tuples(st.sampled_from("+-"), NUMBER).map("".join)
PITCH = st.one_of(NUMBER.map("{}Hz".format), *(CHANGE.map(f"{{}}{unit}".format) for unit in ("Hz", "st", "%")))
PROSODY = st.builds("<prosody pitch='{}' range='{}' rate='{}%' volume='{}dB'>".format, PITCH, PITCH, NUMBER, CHANGE)


@given(PROSODY, PROSODY)
def test_every_value_that_ssml_allows_is_spoken(outer, inner):
    audio = say(f"{outer}{inner}a</prosody></prosody>")
    assert len(audio) and np.isfinite(audio).all()


def test_a_value_out_of_reach_is_limited_with_a_warning(caplog):
    (placed,) = words("<prosody rate='5%' pitch='1000000Hz'>a</prosody>")
    assert (placed.style.speed, placed.style.pitch) == (0.1, 36) and "rate='5%' is out of reach" in caplog.text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("ISO-8859-1", "café"), ("KOI8-R", "мир"), ("Shift_JIS", "東京"), ("ISO-2022-JP", "東京"), ("UTF-16", "é")],
)
def test_a_document_is_read_in_the_encoding_that_it_declares(encoding, text, tmp_path):
    markup = f"<?xml version='1.0' encoding='{encoding}'?><speak><sub alias='go'>{text}</sub></speak>"
    (tmp_path / "a.xml").write_bytes(markup.encode(encoding))
    assert read_text(tmp_path / "a.xml") == markup and VOICE.word_times(markup)[0].text == text


def test_say_takes_a_declared_encoding_from_a_pipe_or_an_argument(tmp_path):
    markup = "<?xml version='1.0' encoding='ISO-8859-1'?><speak>A naïve café</speak>".encode("latin-1")
    assert VOICE.word_times(markup.decode(errors="surrogateescape"))[2].text == "café"
    command = [*COMMAND, "say", "-", "-o", "a.wav", "--subtitles", "a.srt"]
    subprocess.run(command, input=markup, cwd=tmp_path, check=True)
    assert "A naïve café" in (tmp_path / "a.srt").read_text("utf-8")
    (tmp_path / "a.xml").write_bytes(markup.replace(b"ISO-8859-1", b"hex"))
    with pytest.raises(InputError, match="encoding hex is unknown"):
        read_text(tmp_path / "a.xml")


@pytest.mark.parametrize(
    ("markup", "message"),
    [
        ("\n<speak>\na & b</speak>", "SSML:3: is not SSML"),
        ("<speak>a", "SSML:1: is not SSML"),
        ("<p>a</p>", "starts with <speak>"),
        ("<speak>\n<break time='2'/>a</speak>", "SSML:2: <break> has time='2'. Write a time"),
        ("<speak><prosody pitch='up'>a</prosody></speak>", "pitch='up'"),
        ("<speak><prosody range='5dB'>a</prosody></speak>", "range='5dB'"),
        ("<speak><sub>a</sub></speak>", "has no alias"),
        ("<speak>\n<phoneme ph='K AE1 T'>a</phoneme></speak>", "SSML:2: .* is not a word in ipa"),
        ("<speak><say-as interpret-as='date' format='mdy'>13/1/2020</say-as></speak>", "real date"),
        ("<!DOCTYPE speak [<!ENTITY a 'b'>]><speak>&a;</speak>", "entity 'a'"),
        ("<!DOCTYPE speak SYSTEM 'own.dtd'><speak>&a;</speak>", "entity 'a'"),
        ("<speak>" + "<s>" * 300, "nested"),
        ("<speak> </speak>", "no words"),
    ],
)
def test_faults_are_named(markup, message):
    with pytest.raises(InputError, match=message):
        VOICE.say(markup, ssml=True)


def test_no_file_is_read_even_leniently(tmp_path):
    (tmp_path / "secret").write_text("swordfish")
    markup = f"<!DOCTYPE speak [<!ENTITY a SYSTEM '{(tmp_path / 'secret').as_uri()}'>]><speak>Hi &a;</speak>"
    (passage,) = parse_ssml(markup, "f", spoken_code=lambda _: "en", register=Register(200), lenient=True)
    assert "".join(item.text for item in passage).strip() == "Hi &a;"


def test_what_has_no_effect_is_warned_of_once(caplog):
    with caplog.at_level(logging.WARNING):
        assert spoken("<voice>a</voice> <voice><prosody duration='1s'>cat</prosody></voice>") == "a cat."
    assert [message.partition(" is not")[0] for message in caplog.messages] == [
        "f:1: <voice>",
        "f:1: <prosody>'s duration",
    ]


def test_ssml_is_told_by_its_root_unless_the_caller_says(caplog):
    VOICE.say("Go <break time='2s'/> on")
    assert "<break> has no effect" in caplog.text
    assert is_ssml("<?xml version='1.0'?>\n<!-- c --><!DOCTYPE speak>") and not is_ssml("<speaker> one <speak>")
    text = "<speak>Go<break time='2s'/>on</speak>"
    assert len(VOICE.say(text, ssml=False)) < 32000 < len(VOICE.say(text))


def test_lenient_reading_keeps_the_rest():
    found = words("a < b & <prosody rate='?'>cat <mark name=m>Привет мир dog. <s>Go " + "z" * 999, lenient=True)
    assert [placed.word.text.lower() for placed in found] == ["a", "less", "than", "b", "and", "cat", "dog", "go"]
    assert [event for event in found[6].before if isinstance(event, Mark)] == [Mark("m"), UNREADABLE]


PIECES = [
    *["Go ", "5", ". ", "$", "'s", " ", "&amp;", "&", "<", "é", "мир", "😀", "Dr.", "thing", "- ", "_", "*", "\n"],
    *["<s>", "</s>", "<mark name='m'/>", "<break/>", "<emphasis>", "</emphasis>", "<sub alias=''>x</sub>"],
    *["<say-as interpret-as='characters'>", "</say-as>", "<phoneme ph='ɡoʊ'/>", "<prosody rate='900%'>", "<!--"],
]


@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_markup_is_spoken_or_refused_and_lenient_reading_loses_no_mark(inside):
    found = sentences(inside, lenient=True)
    script = parse_ssml(
        f"<speak>{inside}</speak>", "f", spoken_code=lambda _: "en", register=Register(200), lenient=True
    )
    events = [
        event for one in found for group in (*(placed.before for placed in one.words), one.after) for event in group
    ]
    assert events.count(Mark("m")) == sum(passage.count(Mark("m")) for passage in script)
    assert all(placed.word.phones for one in found for placed in one.words)
    try:
        audio, times = say(inside), VOICE.word_times(f"<speak>{inside}</speak>")
    except InputError:
        return
    edges = [0, *(time for word in times for time in word[1:]), len(audio) / 16000]
    assert edges == sorted(edges) and np.isfinite(audio).all()


@pytest.mark.parametrize("front_end", ["letters", pytest.param("espeak", marks=needs_espeak)])
def test_other_languages(front_end):
    voice_reader = reader(front_end, "de", heard=("a", "t", "k", "e", "n", "s", "ʃ", "aɪ", "b", "i", "m", "r", "l"))
    inside = "Am 3. Mai 1984 <mark name='m'/>kam <phoneme ph='ˈʃaɪt'>X</phoneme>, "
    inside += "<say-as interpret-as='characters'>kb</say-as>."
    found = [placed for placed in words(inside, voice_reader) if placed.written]
    assert [placed.written for placed in found] == ["Am", "3.", "Mai", "1984", "kam", "X,", "kb."]
    assert found[4].before == [Mark("m")] and found[5].word.phones[-1] == "t" and found[5].pause
    assert "april" in spoken("<say-as interpret-as='date' format='mdy'>4/3/2020</say-as>", voice_reader)


def test_japanese():
    pytest.importorskip("pyopenjtalk", reason="needs the ja extra")
    voice_reader, text = Reader.for_format("HTS_TTS_JPN", ("sil", "pau")), "今日は、赤い花を25本買いました。雨です。"
    found = list(ScriptReader(voice_reader).sentences([[Text(text)]]))
    assert [one.utterance.labels for one in found] == list(voice_reader.sentence_labels(text))
    written = [placed.written for one in found for placed in one.words]
    assert "".join(filter(None, written)) == text and written[:3] == ["今日は、", "赤い", "花を"]
    assert [placed.written for placed in words("1,500円でiPhoneを買った。「はい」", voice_reader) if placed.written][
        -3:
    ] == [
        "iPhoneを",
        "買った。",
        "「はい」",
    ]
    (one,) = sentences("赤い<break/><phoneme ph='はな'>華</phoneme>です", voice_reader)
    assert " ".join(one.utterance.labels.phones) == "sil a k a i pau h a n a d e s U sil"
