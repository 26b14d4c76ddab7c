"""Taking HTML, SSML and Markdown out of text, and turning its layout into punctuation."""

import html
import re
from collections.abc import Iterator

from hts_py.text.english.dictionary import in_dictionary
from hts_py.text.english.tables import word_list

_TAG = re.compile(r"""</?([A-Za-z][\w:-]{0,30})(?:\s+[\w:-]+=(?:"[^"<>]*"|'[^'<>]*'|[^\s<>"']+)){0,20}\s*/?>""")
_BLOCK_TAG = re.compile(r"(?i)p|div|h\d|li|tr|title|blockquote|hr")
_PAUSE_TAG = re.compile(r"(?i)br|break|td|th")
_BULLET = re.compile(r"(?:[-*+–] +(?:\[[ xX]\] +)?|[•◦▪▫‣⁃●○■□·►▶] *)")
_ITEM_NUMBER = re.compile(r"\(?(\d{1,2}|[a-z])[.)] +(?=\S)")
_RULED_LINE = re.compile(r"[-=*_~|:+# ]{3,}|```\w*")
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


def without_tags(text: str) -> str:
    """Text without HTML, SSML or a terminal's colour codes. What only looks like a tag, such as <name>, stays."""
    closed = {name.lower() for name in re.findall(r"</([\w:-]+)>", text)}

    def replace(tag: re.Match[str]) -> str:
        name = tag[1].lower()
        if name not in word_list("html_tag") and name not in closed and not re.search("=|/>", tag[0]):
            return f" {tag[1]} "
        if _BLOCK_TAG.fullmatch(name):
            return "\n\n"
        if name == "sup" and tag[0][1] != "/" and re.match(r"-?\d", text[tag.end() : tag.end() + 2]):
            return "^"
        return ", " if _PAUSE_TAG.fullmatch(name) else " "

    text = re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", text)
    text = re.sub(r"(?is)<!--.{0,5000}?-->|<[?!](?:xml|doctype)[^<>]*>|<(script|style)\b.{0,20000}?</\1>", " ", text)
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), _TAG.sub(replace, text))


def _line(line: str) -> str:
    """A line without its Markdown. Headings and items of lists are set off by punctuation."""
    line = re.sub(r"^(?:> ?)+(?![\d=]| \d)", "", line.strip())
    if _RULED_LINE.fullmatch(line):
        return ","
    if heading := re.match(r"(?!# of )#{1,6} +(.*)", line):
        return f". {heading[1].rstrip('# ')} ."
    if line.startswith("|") and line.endswith("|"):
        return line.replace("|", " , ") + " ."
    if bullet := _BULLET.match(line):
        return f", {line[bullet.end() :]}"
    # "p. 5" and "e. e. cummings" are no items.
    if (item := _ITEM_NUMBER.match(line)) and not re.match(r"[a-z]\. +(?:\d|[a-z]\.)|\(c\) \d{4}", line):
        return f", {item[1].upper()}, {line[item.end() :]}"
    return line


def paragraphs(text: str) -> Iterator[str]:
    """Each paragraph as one line with single spaces, without Markdown, and with words broken by a line end mended."""
    for paragraph in re.split(r"\n\s*\n", text):
        paragraph = " \n".join(_line(line) for line in paragraph.split("\n"))
        for pattern in _INLINE:
            paragraph = re.sub(pattern, r"\1", paragraph)
        paragraph = re.sub(r"(?<=\d) \n(?=-?\d)", ", ", paragraph)  # a column of numbers must not run together
        paragraph = re.sub(r"\b([A-Za-z]+)- \n([a-z]+)", _mend, paragraph)
        yield " ".join(paragraph.split())


def _mend(broken: re.Match[str]) -> str:
    """One word for exam-ple, but two for well-known."""
    head, tail = broken[1], broken[2]
    is_compound = not in_dictionary(head + tail) and in_dictionary(head) and in_dictionary(tail)
    return f"{head}-{tail}" if is_compound else head + tail
