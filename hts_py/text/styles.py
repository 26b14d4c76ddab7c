"""Speaking styles as a context. A style is a suffix on each label, and the usual style has none."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hts_py.text.any_language.labels import escape_phone
from hts_py.text.formats import STYLE_MARK
from hts_py.text.labels import Labels
from hts_py.text.questions import Question


def with_style(labels: Labels, style: str) -> Labels:
    """In place of any style that they had. The usual style is the empty string."""
    suffix = STYLE_MARK + escape_phone(style) if style else ""
    return replace(labels, contexts=tuple(context.partition(STYLE_MARK)[0] + suffix for context in labels.contexts))


def passing_over_styles(questions: Iterable[Question]) -> list[Question]:
    """The same questions, with a pattern that ends at a label's end also matching before its style."""

    def widened(patterns: Sequence[str]) -> tuple[str, ...]:
        return (*patterns, *(f"{pattern}{STYLE_MARK}*" for pattern in patterns if not pattern.endswith("*")))

    return [Question(question.name, widened(question.patterns)) for question in questions]


def with_style_questions(questions: Sequence[Question], styles: Sequence[str]) -> Sequence[Question]:
    """`styles` starts with the usual one."""
    if not styles:
        return questions
    added = [Question(f"Style=={escape_phone(name)}", (f"*{STYLE_MARK}{escape_phone(name)}",)) for name in styles[1:]]
    if len(added) > 1:
        added.append(Question(f"Style!={escape_phone(styles[0])}", (f"*{STYLE_MARK}*",)))
    return [*passing_over_styles(questions), *added]
