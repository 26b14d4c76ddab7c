"""From one of Speech Dispatcher's messages, and its settings, to a script."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hts_py.live.speechd.settings import Settings, scale
from hts_py.text.script import UNREADABLE, Break, Item, Mark, Passage, Script, Spelled, Style, Text
from hts_py.text.script.names import key_items
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import MAX_TEXT_CHARACTERS

_CAPITAL_PITCH = 5.0  # semitones
_LONG_PASSAGE = 600  # characters; a front end looks through all that it is given before its first word
_SENTENCE_END = re.compile(r"[^\W\d]{5}[.!?]\W*$|[。！？।]$")  # and no abbreviation
# The server names punctuation itself, where it has names in the language. These are for where it has not.
_SOME = r"@#$%^&*+=_~|<>\\/"
_NAMED = {"some": f"([{_SOME}])", "most": rf"([{_SOME}()\[\]{{}}\"`;:-])", "all": r"([^\w\s]|_)"}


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
        ends = text[:1].isspace() and length > _LONG_PASSAGE and _SENTENCE_END.search(tail)
        if ends or (text and length > (4 if text[0].isspace() else 5) * _LONG_PASSAGE) or (text and endless):
            yield part
            part, length = [], 0
        part.append(item)
        length, tail = length + (len(text) or isinstance(item, Spelled)), text[-12:] or tail
    yield part


def script_of(kind: str, text: str, settings: Settings, speaker: Speaker) -> Iterator[Passage]:
    """`kind` is the command that brought it."""
    script: Script
    if kind == "SPEAK":
        # The server's naming of symbols turns $5.50 into $5 .50.
        text = re.sub(r"(?<=\d) (?=[.,]\d)", "", text[: MAX_TEXT_CHARACTERS - 20])
        # A client may leave out the root, and so does the server when it has named a character.
        script = speaker.script(text if "<speak" in text else f"<speak>{text}</speak>", ssml=True)
    elif kind == "CHAR":
        script = [[Spelled(" " if text == "space" else text)]] if text else []
    elif kind == "KEY":
        script = [key_items(text, Style())]
    else:  # a sound icon, which is said by its name
        script = [[Text(re.sub("[-_]", " ", text))]]
    for passage in script:
        for part in _in_parts(passage):
            yield [own for item in part for own in _with_settings(item, settings, speaker.voice.reader.code)]
