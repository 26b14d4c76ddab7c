"""From one of Speech Dispatcher's messages, and its settings, to a script."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hts_py.live.speechd.settings import Settings, scale
from hts_py.text.punctuation import surely_ends_sentence
from hts_py.text.script import UNREADABLE, Break, Item, Mark, Passage, Script, Spelled, Style, Text
from hts_py.text.script.names import key_items
from hts_py.voice.polyglot import OWN
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import MAX_TEXT_CHARACTERS

_CAPITAL_PITCH = 5.0  # semitones
_LONG_PASSAGE = 600  # characters; a front end looks through all that it is given before its first word
# The server names punctuation itself, where it has names in the language. These are for where it has not.
_SOME = r"@#$%^&*+=_~|<>\\/"
_NAMED = {"some": f"([{_SOME}])", "most": rf"([{_SOME}()\[\]{{}}\"`;:-])", "all": r"([^\w\s]|_)"}
_SHOWN = re.compile("([\u2801-\u28ff☐☑☒✓✔✅✗✘❌])")
_EMOJI_STYLES = re.compile("[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff]")  # colour or outline, and skin tones
_DOTS = re.compile(r"(?i)\b(braille(?: pattern)?(?: dots?)?|dots)[ -]((?=\d\d)1?2?3?4?5?6?7?8?)\b")


def _spelled(text: str, style: Style, settings: Settings, language: str) -> Iterator[Item]:
    mode = settings.get("cap_let_recogn", "none")
    for part in re.findall(r"(?s)\S|\s+" if mode != "none" else r"\S+|\s+", text):
        if mode == "icon" and part.isupper():
            yield UNREADABLE  # for its beep
        elif mode == "spell" and part.isupper() and language == "en":
            yield Text(" capital ", style)
        elif mode == "spell" and part.isupper():
            yield Spelled(part, replace(style, pitch=style.pitch + _CAPITAL_PITCH))
            continue
        yield Text(", ", style) if part.isspace() and len(text) > 1 else Spelled(part, style)


def _with_settings(item: Item, settings: Settings, language: str) -> Iterator[Item]:
    if isinstance(item, Break | Mark):
        yield item
        return
    spread, named = 1 + scale(settings, "pitch_range"), _NAMED.get(settings.get("punctuation_mode", ""))
    if spread != 1:
        item = replace(item, style=replace(item.style, pitch_range=item.style.pitch_range * spread))
    if isinstance(item, Spelled):
        yield from _spelled(item.characters, item.style, settings, language)
    elif isinstance(item, Text) and settings.get("spelling_mode") == "on" and item.text.strip():
        yield from _spelled(item.text.strip(), item.style, settings, language)
    elif isinstance(item, Text) and named and item.text:
        for index, part in enumerate(re.split(named, item.text)):
            yield Spelled(part, item.style) if index % 2 else Text(part, item.style)
            if index % 2 and part in ".,!?;:":
                yield Text(f"{part} ", item.style)  # it still ends its phrase
    else:
        yield item


def _with_symbols(item: Item) -> Iterator[Item]:
    """Braille, check boxes and ticks are content, so they are named. A braille cell's dots are not one number."""
    if not isinstance(item, Text) or item.written is not None:
        yield item
        return
    text = _DOTS.sub(lambda dots: f"{dots[1]} {' '.join(dots[2])}", item.text)
    for index, part in enumerate(_SHOWN.split(text)):
        yield from (Text(" ", item.style), Spelled(part, item.style)) if index % 2 else ()
        yield Text(" " if index % 2 else part, item.style)


def _in_pieces(item: Item) -> list[Item]:
    """A long text is cut before the space after each stop, and here and there where it has none."""
    if not isinstance(item, Text) or item.written is not None or len(item.text) < _LONG_PASSAGE:
        return [item]
    pieces = re.findall(r"(?s).{1,300}?[.!?](?=\s)|.{1,300}\S{0,300}", item.text)
    return [replace(item, text=piece) for piece in pieces]


def _in_parts(passage: Passage) -> Iterator[Passage]:
    """A long passage is cut after a sentence, or at any space once it is far too long."""
    part: Passage = []
    length, tail = 0, ""
    for item in (piece for whole in passage for piece in _in_pieces(whole)):
        text = item.text if isinstance(item, Text) and item.written is None else ""
        endless = len(text) >= _LONG_PASSAGE and " " not in text  # such as an encoded picture, which is slow to read
        ends = text[:1].isspace() and length > _LONG_PASSAGE and surely_ends_sentence(tail)
        if ends or (text and length > (4 if text[0].isspace() else 5) * _LONG_PASSAGE) or (text and endless):
            yield part
            part, length = [], 0
        part.append(item)
        length, tail = length + (len(text) or isinstance(item, Spelled)), text[-12:] or tail
    yield part


def message_script(kind: str, text: str, speaker: Speaker, language: str = OWN) -> Script:
    """`kind` is the protocol's command that brought the text."""
    text = _EMOJI_STYLES.sub("", text)
    if kind == "SPEAK":
        # The server's naming of symbols turns $5.50 into $5 .50.
        text = re.sub(r"(?<=\d) (?=[.,]\d)", "", text[: MAX_TEXT_CHARACTERS - 20])
        # A client may leave out the root, and so does the server when it has named a character.
        return speaker.script(text if "<speak" in text else f"<speak>{text}</speak>", ssml=True, language=language)
    if kind == "CHAR":
        return [[Spelled(" " if text == "space" else text)]] if text else []
    if kind == "KEY":
        return [key_items(text, Style())]
    return [[Text(re.sub("[-_]", " ", text))]]  # a sound icon is said by its name


def lone_character(script: Script) -> Script | None:
    """If the script holds one character and nothing else to say, the same with that character said by name."""
    items = [item for passage in script for item in passage if not (isinstance(item, Text) and not item.text.strip())]
    spoken = [item for item in items if not isinstance(item, Mark)]
    if len(spoken) != 1 or not isinstance(only := spoken[0], Text | Spelled):
        return None
    if len(char := only.text.strip() if isinstance(only, Text) else only.characters) != 1:
        return None
    return [[Spelled(char, only.style) if item is only else item for item in items]]


def with_settings(script: Script, settings: Settings, language: str) -> Iterator[Passage]:
    """The script as the server's settings ask for it, in passages that are short enough to be read at once."""
    for passage in script:
        for part in _in_parts(passage):
            yield [
                new
                for item in part
                for shown in _with_symbols(item)
                for new in _with_settings(shown, settings, language)
            ]
