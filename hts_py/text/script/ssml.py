"""SSML to a script. Nothing is ever loaded: no entity, DTD, lexicon or audio."""

import html
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from xml.parsers import expat

from hts_py.errors import InputError
from hts_py.files import decode_text
from hts_py.text.script import Item, Mark, Phonemes, Script, Style, Text, ssml_values
from hts_py.text.script.say_as import say_as
from hts_py.text.script.ssml_values import Register

log = logging.getLogger(__name__)
T = TypeVar("T")

_START = re.compile(r"(?s)\ufeff?\s*(?:(?><\?.*?\?>|<!--.*?-->)\s*)*+<(?:!DOCTYPE\s+)?(?:\w+:)?speak[\s/>]")
_PASSAGES = {"p", "s", "paragraph", "sentence"}
_WHOLE = {"sub", "say-as", "phoneme"}  # their text is taken as one piece
_UNSPOKEN = {"desc", "meta", "metadata"}
_WITHIN_WORDS = {"mark", "prosody", "emphasis", "break", *_WHOLE}  # any other tag is a space
_PLAIN = {"speak", "w", "token", "lang"}
_ATTRIBUTES = {"prosody": {"rate", "pitch", "range", "volume"}, "break": {"time", "strength"}, "emphasis": {"level"}}
_EMPHASIS = Style(speed=0.85, pitch=1.5, pitch_range=1.2, volume=3.0)  # one step
_LOOSE_TAG = re.compile(
    r"""<(/?)([A-Za-z][\w:.-]*+)((?:\s++[\w:.-]++\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s<>"'/]++))*+)\s*(/?)>"""
)
_LOOSE_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""")
_LIMITS = {"rate": (0.1, 10.0), "pitch": (-36.0, 36.0), "range": (0.0, 4.0), "volume": (ssml_values.SILENT, 40.0)}
_DEEPEST = 200  # elements
_LONGEST_LANGUAGE = 40  # characters


def warn_of_loose_tags(text: str) -> None:
    """For a text that is not SSML."""
    if tag := re.search(r"(?i)<(speak|break|prosody|emphasis|say-as|phoneme|sub(?= alias)|mark(?= name))\b", text):
        log.warning("%s> has no effect, since the text does not start with <speak>. Put it inside one.", tag[0])


def is_ssml(text: str) -> bool:
    """Whether its root element is `speak`."""
    return bool(_START.match(text))


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    style: Style
    where: str
    held: list[str] | None  # the text so far, inside an element that is taken whole or is not spoken


@dataclass
class _Builder:
    """Takes the tags and the text in order."""

    spoken_code: Callable[[str], str]
    register: Register
    lenient: bool
    where: str = ""
    script: Script = field(default_factory=lambda: [[]])
    open: list[_Element] = field(default_factory=lambda: [_Element("", {}, Style(), "", None)])
    warnings: set[str] = field(default_factory=set)

    def _fault(self, message: str) -> None:
        if not self.lenient:
            raise InputError(f"{self.where}: {message}.")

    def _warn_once(self, message: str) -> None:
        if not self.lenient and message not in self.warnings:
            self.warnings.add(message)
            log.warning("%s: %s.", self.where, message)

    def _ignore(self, what: str) -> None:
        self._warn_once(f"{what} is not supported, and has no effect")

    def _value(self, element: _Element, name: str, read: Callable[..., T], default: T, *more: Any) -> T:
        if name in element.attributes:
            try:
                return read(element.attributes[name].strip().lower(), *more)
            except ValueError as error:
                self._fault(f"<{element.name}> has {name}={element.attributes[name][:40]!r}. {error}")
        return default

    def _has(self, element: _Element, name: str) -> bool:
        if name not in element.attributes:
            self._fault(f'<{element.name}> has no {name}. Add {name}="..." to it')
        return name in element.attributes

    def _prosody(self, element: _Element, name: str, read: Callable[..., float], current: float, *more: Any) -> float:
        """SSML asks that a value beyond what can be spoken be limited, and not refused."""
        least, most = _LIMITS[name]
        wanted = self._value(element, name, read, current, min(max(current, least), most), *more)
        if not least <= wanted <= most and name in element.attributes:
            self._warn_once(f"{name}={element.attributes[name][:40]!r} is out of reach, so the nearest {name} is used")
        return min(max(wanted, least), most)

    def _style(self, element: _Element) -> Style:
        now = element.style
        if element.name == "prosody":
            pitch = self._prosody(element, "pitch", ssml_values.pitch, now.pitch, self.register)
            register = self.register._replace(hertz=self.register.hertz * 2 ** (pitch / 12))
            return Style(
                self._prosody(element, "rate", ssml_values.rate, now.speed),
                pitch,
                self._prosody(element, "range", ssml_values.pitch_range, now.pitch_range, register),
                self._prosody(element, "volume", ssml_values.volume, now.volume),
                now.language,
            )
        steps = self._value(element, "level", ssml_values.emphasis, 1.0)
        return Style(
            now.speed * _EMPHASIS.speed**steps,
            now.pitch + _EMPHASIS.pitch * steps,
            now.pitch_range * _EMPHASIS.pitch_range**steps,
            now.volume + _EMPHASIS.volume * steps,
            now.language,
        )

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name, parent = name.rpartition(":")[2], self.open[-1]
        if len(self.open) > _DEEPEST:
            self._fault(f"the elements are nested more than {_DEEPEST} deep. Close some")
            return
        held = [] if name in _UNSPOKEN or (name in _WHOLE and parent.held is None) else parent.held
        language = attributes.get("xml:lang", "").strip()[:_LONGEST_LANGUAGE] or parent.style.language
        style, attributes = replace(parent.style, language=language), {**attributes}
        attributes.pop("xml:lang", None)
        self.open.append(element := _Element(name, attributes, style, self.where, held))
        if name == "mark" and self._has(element, "name"):
            self.script[-1].append(Mark(attributes["name"]))
        elif parent.held is not None or name == "mark":
            if name != "mark" and parent.name in _WHOLE:
                self._ignore(f"<{name}> inside <{parent.name}>")
            return
        elif name in _PASSAGES:
            self.script.append([])
        elif name in ("prosody", "emphasis"):
            element.style = self._style(element)
        elif name == "break":
            graded = self._value(element, "strength", ssml_values.graded_break, ssml_values.graded_break("medium"))
            self.script[-1].append(self._value(element, "time", ssml_values.timed_break, graded))
        elif name not in _WHOLE | _UNSPOKEN | _PLAIN:
            self._ignore(f"<{name}>")
        for other in sorted(attributes.keys() - _ATTRIBUTES.get(name, attributes.keys())):
            self._ignore(f"<{name}>'s {other}")
        self._part_words(name)

    def _part_words(self, name: str) -> None:
        if name not in _WITHIN_WORDS:
            self.script[-1].append(Text(" ", self.open[-1].style))

    def _whole(self, element: _Element, text: str) -> list[Item]:
        given, style = element.attributes, element.style
        if element.name == "sub" and self._has(element, "alias"):
            return [Text(given["alias"], style, text.strip())]
        if element.name == "phoneme" and self._has(element, "ph"):
            return [Phonemes(text.strip(), given["ph"], given.get("alphabet", "ipa").lower(), style, element.where)]
        if element.name == "say-as" and self._has(element, "interpret-as"):
            kind = given["interpret-as"].strip().lower()
            try:
                items = say_as(
                    text, kind, given.get("format", "").lower(), style, self.spoken_code(style.language), element.where
                )
                if items is not None:
                    return items
                self._ignore(f"interpret-as={kind!r}")
            except ValueError as error:
                self._fault(f"{text.strip()[:40]!r} cannot be said as {kind}. {error}")
        return [Text(text, style)]

    def end(self, name: str) -> None:
        """With it ends whatever was left open inside it."""
        name = name.rpartition(":")[2]
        while any(element.name == name for element in self.open[1:]):
            element = self.open.pop()
            if self.open[-1].held is None and element.name != "mark":
                if element.name in _WHOLE:
                    self.script[-1] += self._whole(element, "".join(element.held or ()))
                if element.name in _PASSAGES:
                    self.script.append([])
                self._part_words(element.name)
            if element.name == name:
                break

    def text(self, text: str) -> None:
        if (held := self.open[-1].held) is not None:
            held.append(text)
        else:
            self.script[-1].append(Text(text, self.open[-1].style))

    def finish(self) -> Script:
        while len(self.open) > 1:
            self.end(self.open[-1].name)
        return [[_tidy(item) for item in passage] for passage in self.script if passage]


def _tidy(item: Item) -> Item:
    """The layout of the markup means nothing, and what looks like a tag or a link in its text is text."""
    if not isinstance(item, Text):
        return item
    return replace(item, text=re.sub(r"<(?=[A-Za-z/!?])|\](?=\()", r"\g<0> ", re.sub(r"\s+", " ", item.text)))


def _parse_xml(markup: str, source: str, builder: _Builder) -> Script:
    stripped = markup.lstrip("\ufeff \t\r\n")  # XML allows nothing before its declaration
    skipped_lines = markup.count("\n", 0, len(markup) - len(stripped))
    parser = expat.ParserCreate("utf-8")
    parser.buffer_size = 4 * len(markup) + 1  # so that a text comes in one piece
    parser.buffer_text, parser.specified_attributes = True, True

    def located(handle: Callable[..., None]) -> Callable[..., None]:
        def handle_here(*arguments: Any) -> None:
            builder.where = f"{source}:{parser.CurrentLineNumber + skipped_lines}"
            handle(*arguments)

        return handle_here

    def refuse_entity(name: str, *_: Any) -> None:
        raise InputError(f"{builder.where}: has the entity {name!r}, and none is loaded. Write out its text.")

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(builder.open) == 1 and name.rpartition(":")[2] != "speak":
            raise InputError(f"{builder.where}: SSML starts with <speak>, and not <{name}>. Put it inside one.")
        builder.start(name, attributes)

    parser.StartElementHandler, parser.EndElementHandler = located(start), located(builder.end)
    parser.CharacterDataHandler = builder.text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = located(refuse_entity)
    try:
        parser.Parse(stripped.encode(errors="surrogatepass"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}:{error.lineno + skipped_lines}: is not SSML ({expat.ErrorString(error.code)}, at column "
            f"{error.offset + 1}). Put it inside <speak>, close every tag, and write & as &amp; and < as &lt;."
        ) from None
    return builder.finish()


def _parse_loosely(markup: str, builder: _Builder) -> Script:
    """Whatever looks like a tag is one, and the rest is text."""
    markup = re.sub(r"<(?:[?][^<>]*|!DOCTYPE[^<>]*|!ENTITY[^<>]*|!--[^<>]*--)>(?:\s*\]>)?|<!DOCTYPE[^<>]*", " ", markup)
    markup, position = re.sub(r"&(?=#\d{9})", "&amp;", markup), 0  # no character has such a number
    for tag in _LOOSE_TAG.finditer(markup):
        builder.text(html.unescape(markup[position : tag.start()]))
        closing, name, attributes, empty = tag.groups()
        if not closing:
            found = _LOOSE_ATTRIBUTE.findall(attributes)
            builder.start(name, {key: html.unescape("".join(value)) for key, *value in found})
        if closing or empty or name in ("break", "mark", "meta"):
            builder.end(name)
        position = tag.end()
    builder.text(html.unescape(markup[position:]))
    return builder.finish()


def parse_ssml(
    markup: str, source: str, *, spoken_code: Callable[[str], str], register: Register, lenient: bool = False
) -> Script:
    """`spoken_code` gives the code of the language that will be spoken, for the value of an `xml:lang` or for "".

    `register` is the voice's pitch, and `source` names the markup in errors.

    A screen reader must speak whatever it is sent. So when `lenient`, faults are passed over and nothing is raised.
    """
    try:
        # Python hands on a command's argument that is not UTF-8 with its bytes escaped.
        if re.search("[\udc80-\udcff]", markup):
            with suppress(UnicodeEncodeError):
                markup = decode_text(markup.encode(errors="surrogateescape"), source)
        return _parse_xml(markup, source, _Builder(spoken_code, register, lenient))
    except InputError:
        if not lenient:
            raise
    return _parse_loosely(markup, _Builder(spoken_code, register, lenient))
