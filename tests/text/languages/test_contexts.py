import pytest
from language_helpers import reader, said, words_of
from normaliser_helpers import sentence_tokens

from hts_py import InputError
from hts_py.text.any_language.profile import Profile
from hts_py.text.formats import GENERAL, detect_format, question_ending
from hts_py.text.ipa.classes import feature_classes
from hts_py.text.ipa.notations import notation_of
from hts_py.text.labels import Labels
from hts_py.text.lexicon import parse_lexicon
from hts_py.text.matching import Matcher
from hts_py.text.phrasing import find_pauses
from hts_py.text.question_sets import generate_questions
from hts_py.text.words import LEADING, TRAILING, Syllable, Word


@pytest.mark.parametrize(
    ("code", "text", "tokens"),
    [
        (
            "de",
            "„Ja“, sagte Dr. Roth z. B. am 3. Mai. Er ist 25. Gut!",
            "Ja, sagte Doktor Roth zum Beispiel am dritten Mai. | Er ist fünfundzwanzig. | Gut!",
        ),
        ("de", "Kommst du? Und wo? Weißt du, wo?", "Kommst du? | Und wo?. | Weißt du, wo?"),
        ("de", "a (b) c – d,e 3,5 Ende.Neu\n\nx", "a, b, c, d, e drei Komma fünf Ende. | Neu. | x."),
        ("de", "„Kommst du?“, fragte er. „Ja!“ Er ging.", "Kommst du? fragte er. | Ja! | Er ging."),
        ("de", "Äpfel usw. Dann in der Goethestr. Dort.", "Äpfel und so weiter. | Dann in der Goethestraße. | Dort."),
        ("de", "Das ist seine Art. Ich traf Max. Er ging.", "Das ist seine Art. | Ich traf Max. | Er ging."),
        ("et", "See oli 3. mai. Siis tuli suvi.", "See oli 3 mai. | Siis tuli suvi."),
        ("hi", "ए. पी. कलाम आए | तुम आओ |", "ए पी कलाम आए. | तुम आओ."),
        ("cmn", "他说：“好吗？”我笑了。", "他说, 好吗?. | 我笑了."),
        ("es", "¿Vienes? ¿Y tú, qué?", "Vienes? | Y tú, qué?."),
        ("fr", "Est-ce que tu viens ? Qu’as-tu ?", "Est-ce que tu viens? | Qu'as-tu?."),
        ("ru", "Ты дома? Где ты?", "Ты дома? | Где ты?."),
        ("", "Uko nyumbani?", "Uko nyumbani?"),
        ("hi", "यह घर है।वह है?", "यह घर है. | वह है?"),
        ("cmn", "你好，好吗？好。", "你好, 好吗?. | 好."),
        ("el", "Ναι; Ναι.", "Ναι? | Ναι."),
        ("hy", "Ո՞վ է։", "Ով է?."),
    ],
)
def test_sentences_and_their_types(code, text, tokens):
    assert " | ".join(" ".join(t.text + t.mark for t in found) for found in sentence_tokens(code, text)) == tokens


@pytest.mark.parametrize(
    ("entry", "syllables"),
    [
        ("/ˌapˈlaʊfən/", "ˌap ˈlaʊ fən"),
        ("ɛ k s t r ˈaː", "ɛks ˈtraː"),
        ("m a˧˥ m a ˥˩ ŋ", "ma˧˥ maŋ˥˩"),
        ("B AH0 N AE1 N AH0", "BAH0 ˈNAE1 NAH0"),
        ('b @ "z u: x', "b@ ˈzu:x"),
        ("ni3 hao3", "ni33 hao33"),
    ],
)
def test_a_lexicons_stress_and_tone_reach_its_syllables(entry, syllables):
    lexicon = parse_lexicon(f"word {entry}", "f", stress_marks=True)
    (word,) = words_of(reader("lexicon", "", lexicon, notation=notation_of(lexicon.values())), "word")
    marked = [("ˈ" if s.accented else "ˌ" if s.stressed else "") + "".join(s.phones) + s.tone for s in word.syllables]
    assert " ".join(marked) == syllables


LEXICON = {"der": ["d", "ɐ"], "Wagen": ["v", "ˈaː", "ɡ", "ə", "n"], "rollt": ["r", "ˈɔ", "l", "t"], "so": ["2", "ˈa˥"]}
GERMAN = reader("lexicon", "de", LEXICON, frequent={"so": TRAILING, "der": LEADING})


def test_labels_hold_each_context():
    (labels,) = GERMAN.sentence_labels("Der Wagen, rollt der?")
    assert (
        labels.phones == ["pau", "d", "ɐ", "v", "aː", "ɡ", "ə", "n", "pau", "r", "ɔ", "l", "t", "d", "ɐ", "pau"]
        and detect_format(labels.contexts[0]) is GENERAL
    )
    expected = {
        **{
            "C": "ɡ",
            "syl_part": "onset",
            "syl_vowel": "ə",
            "syl_stress": "0",
            "prev_syl_stress": "2",
            "since_stress": "1",
        },
        **{"syl_in_word_fw": "2", "syl_in_phrase_fw": "3", "syl_in_phrase_bw": "1", "in_word_fw": "3", "word_fw": "2"},
        **{"prev_word_class": "leading", "word_rank": "%", "word_mark": "comma", "phrase_bw": "2", "rise": "0"},
        **{"sentence_type": "yesno", "total_syls": "5", "total_words": "4", "total_phrases": "2"},
    }
    assert expected.items() <= GENERAL.parse(labels.contexts[5]).items()
    assert GENERAL.parse(labels.contexts[1])["word_rank"] == "2" and all(
        label[0].isascii() for label in labels.contexts
    )
    ending = question_ending(GENERAL.name)
    answers = Matcher([question.patterns for question in vars(ending).values()])(labels.contexts)
    assert answers[:, 0].nonzero()[0].tolist() == [13, 14] and answers[13:15, 1:].tolist() == [
        [False, True],
        [True, False],
    ]


def test_each_question_answers_for_its_own_field_alone():
    text = "Der Wagen rollt so, so rollt der Wagen der Wagen! Rollt der? So."
    contexts = [context for labels in GERMAN.sentence_labels(text) for context in labels.contexts]
    questions = [question for question in generate_questions(GENERAL, contexts, {}) if "==" in question.name]
    answers, rows = Matcher([question.patterns for question in questions])(contexts), [*map(GENERAL.parse, contexts)]
    assert {question.name.split("==")[0] for question in questions} == set(GENERAL.fields)
    for question, column in zip(questions, answers.T, strict=True):
        name, value = question.name.split("==")
        assert column.tolist() == [row[name] == value for row in rows], question.name


def test_frequent_short_words_stand_in_for_grammar_words_and_guide_pauses():
    def sentence(text):
        return [Word(word, (Syllable(("a",)),) * (1 if len(word) < 4 else 3)) for word in text.split()]

    profile = Profile().trained_on([sentence(f"The house{n} ko stands{n} always") for n in range(8)])
    assert profile.frequent == {"the": LEADING, "ko": TRAILING}
    german = [sentence(f"Die house{n} des master{n} in town{n}") for n in range(4)]
    german += [sentence(f"In house{n} die master{n} up") for n in range(4)]
    assert Profile().trained_on(german).frequent == {"die": LEADING, "in": LEADING, "des": LEADING, "up": TRAILING}
    front_end = reader("letters", frequent=profile.frequent).front_end
    for text, before in (("aaaa bbbb the cccc dddd", 1), ("aaaa bbbb ko cccc dddd", 2)):
        assert find_pauses(front_end.as_trained(sentence(text)), 10) == [index == before for index in range(4)]


@pytest.mark.parametrize(
    ("phone", "nearest"),
    [
        ("ʒ", "ʃ"),
        ("d͡ʒ", "tʃ"),
        ("ɹ", "ʁ"),
        ("ŋ", "n"),
        ("pʰ", "p"),
        ("yː", "iː"),
        ("ɔ̃", "o"),
        ("ɑɪ", "aɪ"),
        ("g", "k"),
        ("w", "u"),
    ],
)
def test_the_nearest_phone_by_features(phone, nearest):
    inventory = ["a", "aɪ", "iː", "o", "u", "p", "t", "k", "s", "ʃ", "tʃ", "m", "n", "l", "ʁ"]
    assert said(reader("lexicon", "", {"x": [phone]}, heard=tuple(inventory)), "x") == nearest


def test_classes_from_features():
    classes = feature_classes({phone: phone for phone in ["aː", "aɪ", "i", "u", "m", "n", "p", "b", "t", "s", "ts"]})
    assert classes["nasal"] == ["m", "n"] and classes["voiceless"] == ["p", "s", "t", "ts"]
    assert all(members in classes.values() for members in (["b", "m", "p"], ["s", "ts"], ["aɪ", "i"], ["aɪ", "aː"]))


def test_bare_phones_get_contexts_unless_they_are_of_another_set():
    listed = reader("lexicon", heard=("a", "m", "s", "t"))
    labels = listed.with_contexts(Labels(("m", "ɑ", "pau", "pau", "t", "a", "pau"), (1, 2, 3, 4, 5, 6, 7)))
    assert labels.phones == ["m", "a", "pau", "t", "a", "pau"] and labels.ends == (1, 2, 4, 5, 6, 7)
    with pytest.raises(InputError, match="unknown to this voice"):
        listed.with_contexts(Labels(("pau", "hh", "ax", "l", "ow")))
