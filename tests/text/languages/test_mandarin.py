import pytest
from language_helpers import reader, words_of

from hts_py import InputError
from hts_py.text.mandarin import pinyin

pytestmark = pytest.mark.skipif(not pinyin.is_installed(), reason="needs the zh extra")


def toned(text, lexicon=None):
    words = words_of(reader("mandarin", "cmn", lexicon), text)
    return " ".join("".join(syllable.phones) + syllable.tone for word in words for syllable in word.syllables)


@pytest.mark.parametrize(
    ("text", "syllables"),
    [
        ("妈麻马骂吗", "ma55 ma35 ma214 ma51 ma11"),
        ("胸穷云日", "ɕjʊŋ55 tɕʰjʊŋ35 yn35 ʐɻ̩51"),
        ("银行，銀行，行走", "in35 xɑŋ35 in35 xɑŋ35 ɕiŋ35 tsoʊ214"),
        ("一点儿，女儿", "i51 tjɛɻ214 ny214 ɚ35"),
        ("不去，不来，第一天", "pu35 tɕʰy51 pu51 laɪ35 ti51 i55 tʰjɛn55"),
        ("慢慢地走，土地", "man51 man51 tɤ11 tsoʊ214 tʰu214 ti51"),
        ("A型2个", "eɪ55 ɕiŋ35 ljɑŋ214 kɤ51"),
    ],
)
def test_syllables_and_whole_tones(text, syllables):
    assert toned(text) == syllables


def test_every_character_of_gb2312_is_read():
    cells = (bytes([row, cell]).decode("gb2312", "ignore") for row in range(0xB0, 0xF8) for cell in range(0xA1, 0xFF))
    characters = "".join(cells)
    assert len(characters) == 6763
    assert len(toned(characters).split()) >= len(characters) - 1  # 儿 may join the syllable before it


def test_a_lexicon_may_be_in_pinyin_and_an_unknown_character_is_named():
    assert toned("姓单", {"单": ["shan4"]}) == "ɕiŋ51 ʂan51"
    with pytest.raises(InputError, match="'\U0002a6d7' has no known reading"):
        toned("我\U0002a6d7")
