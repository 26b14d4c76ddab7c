from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.corpus.names import portable_id
from hts_py.corpus.tags import without_tags
from hts_py.corpus.transcripts import parse_prompts
from hts_py.corpus.transcripts.to_speak import prompts_to_speak

COLUMNS = {
    "id": ["t1", "t2", "t3", "t4"],
    "text": ["Rain fell all night.", "Well, the bus is late, again.", "Who took my green pen?", "Shut it."],
    "who": ["ida", "ida", "Tom Lee", "Tom Lee"],
    "number": ["0", "0", "1", "1"],
    "row": ["1", "2", "3", "4"],
    "seconds": ["1.5", "2.25", "2", "0.9"],
    "mood": ["happy", "sad", "happy", "neutral"],
    "style": ["A man reads slowly in a quiet room."] * 4,
    "remark": ["", "", "the door slammed near the end of this one", ""],
    "verdict": ["a bit fast", "good", "clipped", "too quiet"],
    "ipa": ["ɹeɪn fɛl ɔːl naɪt", "wɛl ðə bʌs ɪz leɪt əɡɛn", "huː tʊk maɪ ɡɹiːn pɛn", "ʃʌt ɪt"],
    "arpabet": ["R EY1 N F EH1 L", "W EH1 L DH AH0 B AH1 S", "HH UW1 T UH1 K", "SH AH1 T IH1 T"],
    "german": ["Es regnete die ganze Nacht.", "Der Bus kommt zu spät.", "Wer hat meinen Stift?", "Mach zu."],
}


def table(head, line):
    return head + "\n".join(line.format(**{name: cells[i] for name, cells in COLUMNS.items()}) for i in range(4))


@pytest.mark.parametrize("known", [COLUMNS["id"], ()])
@pytest.mark.parametrize(
    ("head", "line", "speaker"),
    [
        ("", "{id}|{who}|{text}", "who"),
        ("", "{id}|{text}|{who}", "who"),
        ("", "{who}|{id}|{text}", "who"),
        ("", "wavs/{id}.wav|{number}|{text}", "number"),
        ("", "{id}.wav|{text}|{number}", "number"),
        ("", "{id}|{mood}|{who}|EN|{text}", "who"),
        ("", "{id},{who},{text}", "who"),
        ("", "{id}, {who}, {text}", "who"),
        ("", '{id},"{text}",{who},{seconds}', "who"),
        ("", "{id};{who};{seconds};{text}", "who"),
        ("", "{id},{text},{seconds}", None),
        ("", "{id}, {text}, {seconds}", None),
        ("", "{id} {row}.5 {text}", None),
        ("", "{row},{id},{text}", None),
        ("", "{text}\t{id}", None),
        ("", "{text},{id}.wav", None),
        ("", "{id}|{text}|{style}", None),
        ("", "{id}|{style}|{text}", None),
        ("", "{id}|{text}|{remark}", None),
        ("", "{id},{text},{remark}", None),
        ("", "{id}\t{text}\t{verdict}", None),
        ("", "{id}|{text}|{mood}", None),
        ("", "{id}|{ipa}|{text}", None),
        ("", "{id}|{text}|{arpabet}", None),
        ("", "{id}|{text}|{text}|{seconds}", None),
        ("", "{id}:{text}", None),
        ("audio_file|text|speaker_name\n", "wavs/{id}.wav|{text}|{who}", "who"),
        ("file_name,transcription,translation\n", '{id}.wav,"{text}",{german}', None),
        ("id\ttext\tprompt\n", "{id}\t{text}\t{style}", None),
        ("id\ttext\ttranscription\n", "{id}\t{text}\t{ipa}", None),
        ("id,path,sentence\n", '{row},{id}.wav,"{text}"', None),
        ("Nr;Aufnahme;Text\n", "{row};{id};{text}", None),
        ("id|text|normalized_text\n", "{id}|{text}|", None),
        (
            "",
            '{{"audio_filepath": "/old/{id}.wav", "duration": {seconds}, "text": "{text}", "speaker": {number}}}',
            "number",
        ),
    ],
)
def test_columns_are_told_apart(head, line, speaker, known):
    prompts, problems = parse_prompts(table(head, line), "f", known)
    expected = zip(COLUMNS["id"], COLUMNS["text"], COLUMNS.get(speaker, [""] * 4), strict=True)
    assert [(p.id, p.text, p.speaker) for p in prompts] == list(expected) and not problems


def test_two_columns_of_sentences_are_refused():
    with pytest.raises(InputError, match=r"f:1: the text could be column 2 .* or column 3 .*header"):
        parse_prompts(table("", "{id}|{text}|{german}"), "f")


def test_a_duration_never_stands_in_for_missing_text():
    assert not parse_prompts(table("id,text,duration\n", "{id},,{seconds}"), "f")[0]
    with pytest.raises(InputError, match="no column holds words"):
        parse_prompts(table("id,duration\n", "{id},{seconds}"), "f")


@pytest.mark.parametrize(
    ("line", "texts"),
    [
        ("{}|{}|in a calm voice", ["Ɛte sɛn?", "Me ho yɛ.", "Yɛbɛhyia.", "Mepa wo kyɛw."]),
        ("{},{}", ["Yes, it is", "Yes, it was", "No, it is not", "No, never"]),
        ("{}\t{}", ["One | two", "Three | four", "Five", "Six"]),
    ],
)
def test_text_that_resembles_other_columns(line, texts):
    prompts, _ = parse_prompts("\n".join(map(line.format, COLUMNS["id"], texts)), "f", COLUMNS["id"])
    assert [prompt.text for prompt in prompts] == texts


def test_a_stray_cell_after_a_sentence_is_not_spoken():
    prompts, problems = parse_prompts("a|One.\nb|Two.|do this again\nc|Three.", "f")
    assert [p.id for p in prompts] == ["a", "c"] and problems[0].message.startswith("f:2: has more cells")


def test_quoted_cells_span_lines_but_bare_quotes_do_not():
    prompts, _ = parse_prompts('id,text\na,"One,\n\n# two."\nb,Costs 1,000.', "f")
    assert [(p.text, p.where) for p in prompts] == [("One, # two.", "f:2"), ("Costs 1,000.", "f:5")]
    assert [p.text for p in parse_prompts('a|"One\nb|two"', "f")[0]] == ['"One', 'two"']


@pytest.mark.parametrize(
    "lines",
    [
        ["good night", "see you later"],
        ["Well, yes.", "No, never."],
        ["3 ships sailed", "10 green bottles"],
        ["and I went", "so I said"],
        ["Stop", "Go"],
        ["Note: it rains; stay in.", "7:30 is late."],
        ["It costs 1,000 pounds.", "Yes, it does."],
    ],
)
def test_prompts_with_no_ids_are_whole_lines(lines):
    assert [(p.id, p.text) for p in prompts_to_speak("\n".join(lines), "f")] == [("001", lines[0]), ("002", lines[1])]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("hi Go on\nbye Stop it", ["hi", "bye"]),
        ("a_1 Go on\na_2 Stop it", ["a_1", "a_2"]),
        ("1. Go on\n2. Stop it", ["1", "2"]),
        ("hi,Go on\nbye,[sigh] Stop it", ["hi", "bye"]),
        ("Go on\tt1\nStop it\tt2", ["t1", "t2"]),
    ],
)
def test_prompts_with_ids(text, ids):
    assert [(p.id, p.text) for p in prompts_to_speak(text, "f")] == [(ids[0], "Go on"), (ids[1], "Stop it")]


@pytest.mark.parametrize("name", ["CON", "aux.1", "lpt3", "a:b", "why?", "a*", "OK"])
def test_prompt_ids_must_suit_windows(name):
    with pytest.raises(InputError, match=r"^f:2: "):
        prompts_to_speak(f"ok|One.\n{name}|Two.", "f")


def test_portable_ids():
    assert [*map(portable_id, ["nul", "Com1.a", "console", "a:b."])] == ["nul_", "Com1_.a", "console", "a_b_"]


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("[breath] So <UNK> it {NS} goes (coughs).", "So it goes."),
        ("<s> Yes, [door slams], *sighs* no (clears throat) (()) </s>", "Yes, no"),
        ("He (my uncle) said [to the Judge] that *I* was (a laugh).", None),
        ("If a < b and c > d, [Smith] wins.", None),
    ],
)
def test_tags_are_not_words(text, spoken):
    assert without_tags(text) == (spoken or text)


@settings(max_examples=500)
@given(
    st.lists(
        st.sampled_from(
            [*' \t\n,;|:"([{}1²', "a", "B c.", "t1.wav", "id", "text", "offset", "\n", '{"text": 1}', "2.5"]
        )
    )
)
def test_fuzzing_gives_whole_prompts_or_our_error(pieces):
    with suppress(InputError):
        assert all(prompt.text for prompt in parse_prompts("".join(pieces), "f", ["a"])[0])
        assert all(prompt.id for prompt in prompts_to_speak("".join(pieces), "f"))
