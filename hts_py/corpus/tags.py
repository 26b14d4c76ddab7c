"""Tags in transcripts, such as [breath] and <UNK>, which mark sounds that are not words."""

import re

from hts_py.corpus.names import word_list

_EVENTS = word_list("events.txt")
_ENCLOSED = re.compile(
    r"\[[^][]*\]|</?[^\W\d][^<>]*>|\{[^{}]*\}|\(\([^()]*\)\)|\([^()]*\)|（[^（）]*）|\*[^*]+\*|\+\+\w+\+\+|!SIL\b"
)


def _names_an_event(words: list[str]) -> bool:
    return any(
        word in _EVENTS or re.sub("(ing|ed|es|s)$", "", word) in _EVENTS or word[:-1] in _EVENTS for word in words
    )


def _is_tag(enclosed: str, only_events: bool) -> bool:
    inside = enclosed[1:-1].strip()
    words = re.findall(r"[^\W_]+", enclosed.lower())
    if enclosed[0] in "(（*":  # these mostly hold words that are spoken
        remark = len(words) <= 3 and not {"a", "the", "no", "and", "or", "with", "of"} & set(words)
        return not words or (remark and _names_an_event(words))
    if len(words) <= 4 and _names_an_event(words):
        return True
    # Books put an editor's words in square brackets, and readers say them: "[Mr. Hale] was [not at all] sure".
    return not only_events and (enclosed[0] in "<+" or (" " not in inside and not inside.istitle()))


def tags_in(text: str) -> list[str]:
    return [enclosed for enclosed in _ENCLOSED.findall(text) if _is_tag(enclosed, False)]


def spoken_brackets(text: str) -> list[str]:
    """What is bracketed like a tag, but read as words."""
    return [enclosed for enclosed in _ENCLOSED.findall(text) if enclosed[0] in "[{" and not _is_tag(enclosed, False)]


def without_tags(text: str, *, only_events: bool = False) -> str:
    """The text without tags such as [breath]. With `only_events`, only tags that name a known sound go."""
    cleaned = _ENCLOSED.sub(lambda match: " " if _is_tag(match[0], only_events) else match[0], text)
    if cleaned == text:
        return text
    cleaned = re.sub(r" (?=[,.;:!?](\s|$))", "", " ".join(cleaned.split()))
    return re.sub(r"^[,.;: ]+(?=\s|$)|(?<=[,.;:!?]),", "", cleaned).strip()
