"""Taking HTML, SSML and Markdown out of text, and turning its layout into punctuation."""

import html
import re
from collections.abc import Iterator

from hts_py.text.english.dictionary import in_dictionary
from hts_py.text.english.tables import word_list
from hts_py.text.tracing import Edit, TracedText

_TAG = re.compile(r"""</?([A-Za-z][\w:-]{0,30})(?:\s+[\w:-]+=(?:"[^"<>]*"|'[^'<>]*'|[^\s<>"']+)){0,20}\s*/?>""")
_BLOCK_TAG = re.compile(r"(?i)p|div|h\d|li|tr|title|blockquote|hr")
_PAUSE_TAG = re.compile(r"(?i)br|break|td|th")
# What replaces the Markdown of a line. Headings, rows of tables and items of lists are set off by punctuation.
_LINES = (
    (r"^[^\S\n]+|(?<![^\S\n])[^\S\n]+$", ""),
    (r"^(?:> ?)+(?![\d=]| \d)", ""),  # a quotation
    (r"^(?:[-=*_~|:+# ]{3,}|```\w*)$", ","),  # a rule, or a fence around code
    (r"^(?!# of )#{1,6} +((?:.*[^# \n])?).*", r". \1 ."),
    (r"^(?:[-*+–] +(?:\[[ xX]\] +)?|[•◦▪▫‣⁃●○■□·►▶] *)", ", "),
)
# "p. 5" and "e. e. cummings" are no items.
_ITEM_NUMBER = r"(?m)^(?![a-z]\. +(?:\d|[a-z]\.)|\(c\) \d{4})\(?(\d{1,2}|[a-z])[.)] +(?=\S)"
# Each pattern keeps its first group.
_INLINE = (
    r"!?\[([^\[\]\n]{0,300})\]\([^()\s]{1,2000}(?: \"[^\"\n]*\")?\)",  # a link or a picture
    r"<((?:https?://|[\w.+-]{1,64}@)[^<>\s]{1,2000})>",
    r"`{1,3}([^`\n]{1,300})`{1,3}",
    r"(?<![\w*])\*{1,3}(?=[^\s*])([^*\n]{1,500})(?<=\S)\*{1,3}(?![\w*])",
    r"(?<![\w*])\*{1,3}(?=[^\s*])([^*\n]{1,500})(?<=\S)\*{1,3}(?![\w*])",  # again, for emphasis inside emphasis
    r"(?<!\w)_{1,3}(?=[^\s_])([^_\n]{1,500})(?<=\S)_{1,3}(?!\w)",
    r"~~([^~\n]{1,500})~~",
)


def without_tags(text: TracedText) -> TracedText:
    """Text without HTML, SSML or a terminal's colour codes. What only looks like a tag, such as <name>, stays."""
    closed = {name.lower() for name in re.findall(r"</([\w:-]+)>", text.text)}

    def replace(tag: re.Match[str]) -> str:
        name = tag[1].lower()
        if name not in word_list("html_tag") and name not in closed and not re.search("=|/>", tag[0]):
            return f" {tag[1]} "
        if _BLOCK_TAG.fullmatch(name):
            return "\n\n"
        if name == "sup" and tag[0][1] != "/" and re.match(r"-?\d", tag.string[tag.end() : tag.end() + 2]):
            return "^"
        return ", " if _PAUSE_TAG.fullmatch(name) else " "

    text = text.sub(r"\x1b\[[\d;?]*[A-Za-z]", "")
    text = text.sub(r"(?is)<!--.{0,5000}?-->|<[?!](?:xml|doctype)[^<>]*>|<(script|style)\b.{0,20000}?</\1>", " ")
    return text.sub(_TAG, replace).sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]))


def _table_edits(text: str) -> Iterator[Edit]:
    for row in re.finditer(r"(?m)^\|(?:.*\|)?$", text):
        yield from ((index, index + 1, " , ") for index in range(*row.span()) if text[index] == "|")
        yield row.end(), row.end(), " ."


def without_markdown(paragraph: TracedText) -> TracedText:
    """As one line with single spaces, and with words that a line end broke put together."""
    for pattern, template in _LINES:
        paragraph = paragraph.sub(f"(?m){pattern}", template)
    paragraph = paragraph.edited(_table_edits(paragraph.text))
    paragraph = paragraph.sub(_ITEM_NUMBER, lambda item: f", {item[1].upper()}, ")
    for pattern in _INLINE:
        paragraph = paragraph.sub(pattern, r"\1")
    paragraph = paragraph.sub(r"(?<=\d)\n(?=-?\d)", ", ")  # a column of numbers must not run together
    return paragraph.sub(r"\b([A-Za-z]+)-\n([a-z]+)", _mend).sub(r"\s\s+|[^\S ]", " ").sub(r"^ | $", "")


def _mend(broken: re.Match[str]) -> str:
    """One word for exam-ple, but two for well-known."""
    head, tail = broken[1], broken[2]
    is_compound = not in_dictionary(head + tail) and in_dictionary(head) and in_dictionary(tail)
    return f"{head}-{tail}" if is_compound else head + tail
