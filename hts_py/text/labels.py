"""Label files: HTS and HTK (untimed, phone-timed, state-timed), Festvox, and master label files."""

import math
import re
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from hts_py.errors import InputError
from hts_py.text.htk import split_fields, unescape

TICKS_PER_SECOND = 10_000_000  # HTK counts time in units of 100 ns
_FEWEST_TICKS = 10_000  # a millisecond; smaller times are in seconds
_LEAST_GAP = 0.05  # seconds
_MAX_LABEL_LENGTH = 1000
_CENTRE_PHONE = re.compile(r"[^-]+-([^+]+)\+.")
_STATE_SUFFIX = re.compile(r"(.+)\[(\d{1,3})\]")
_STATE_NAME = re.compile(r"(?:.+_)?s(\d{1,2})")  # as HVite -f writes it
_MOST_STATES = 10


@dataclass(frozen=True)
class Labels:
    """One utterance: a label for each phone and, if it is timed, each phone's end in ticks."""

    contexts: tuple[str, ...]
    ends: tuple[float, ...] | None = None
    state_ends: tuple[float, ...] | None = field(default=None, compare=False)  # if its file had a line for each state

    @property
    def phones(self) -> list[str]:
        return [centre_phone(context) for context in self.contexts]

    @property
    def has_context(self) -> bool:
        return any(_CENTRE_PHONE.match(context) for context in self.contexts)


def centre_phone(context: str) -> str:
    match = _CENTRE_PHONE.match(context)
    return match[1] if match else context


def with_centre_phone(context: str, phone: str) -> str:
    match = _CENTRE_PHONE.match(context)
    return context[: match.start(1)] + phone + context[match.end(1) :] if match else phone


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class _LabelLine:
    where: str
    name: str
    start: float | None = None
    end: float | None = None
    higher: tuple[str, ...] = ()  # the names of higher levels that start here, such as the word


def _extra_columns(where: str) -> InputError:
    return InputError(
        f"{where}: has more than two numbers before its label. Write START END LABEL, with any score after the label."
    )


def _htk_row(line: str, where: str) -> _LabelLine:
    """[start [end]] name [score] {auxname [auxscore]} [comment]. A time of -1 is no time."""
    fields = split_fields(line)
    if len(fields) > 4 and fields[:2] == fields[2:4] and None not in map(_number, fields[:2]):
        del fields[:2]  # some scripts put times before lines that have them already
    times: list[float | None] = []
    for text in fields[: min(2, len(fields) - 1)]:
        if (time := _number(text)) is None:
            break
        times.append(None if time == -1 else time)
    if len(fields) == 2 and (_number(fields[1]) or 0) < 0:
        times = []  # a score, after a SAMPA phone that is a digit
    name, *rest = fields[len(times) :]
    start, end = [*times, None, None][:2]
    if (start or 0) < 0 or (end is not None and end < (start or 0)):
        raise InputError(f"{where}: the segment starts at {fields[0]} and ends at {fields[1]}. Correct the times.")
    if re.fullmatch(r"\d+,\d+", name):
        raise InputError(f"{where}: {name} has a decimal comma. Write times with a point.")
    if _number(name) is not None and any(map(_CENTRE_PHONE.match, rest)):
        raise _extra_columns(where)
    higher: list[str] = []
    while rest:
        if _number(rest[0]) is not None:
            del rest[0]  # the score of the name before it
        higher, rest = higher + rest[:1], rest[1:]
    return _LabelLine(where, name, start, end, tuple(higher))


def _festvox_row(line: str, where: str) -> _LabelLine:
    fields = line.split()
    end = _number(fields[0])
    if len(fields) < 3 or end is None or _number(fields[1]) is None:
        raise InputError(
            f"{where}: {line.strip()[:60]!r} is not a label. Write END COLOUR PHONE, with times as numbers."
        )
    return _LabelLine(where, fields[2], None, end * TICKS_PER_SECOND)


def _rows(text: str, source: str, first_line: int) -> list[_LabelLine]:
    lines = [(f"{source}:{number}", line) for number, line in enumerate(text.split("\n"), first_line) if line.strip()]
    marks = [line.strip() for _, line in lines]
    if "#" in marks:
        body = lines[marks.index("#") + 1 :]
        # A Festvox header ends in a lone "#", which is also a common name for silence in untimed labels.
        if any(len(fields := line.split()) > 1 and _number(fields[0]) is not None for _, line in body):
            return [_festvox_row(line, where) for where, line in body]
    if "///" in marks:  # alternatives follow, and the best comes first
        lines = lines[: marks.index("///")]
    rows = [_htk_row(line, where) for where, line in lines]
    if rows and all(row.higher and row.end is None for row in rows):  # prose would fit HTK's grammar too
        raise InputError(f"{rows[0].where}: {marks[0][:60]!r} is not a label. Write LABEL or START END LABEL.")
    # A few SAMPA phones are digits, but not all the phones of an utterance.
    if len(rows) > 1 and all(_number(row.name) is not None and row.higher for row in rows):
        raise _extra_columns(rows[0].where)
    return rows


def _with_ends(rows: list[_LabelLine]) -> list[_LabelLine]:
    """A segment with only a start lasts until the next. If none has an end, the length is unknown: all are untimed."""
    if rows and all(row.start is not None and row.end is None for row in rows):
        steps = {(after.start or 0) - (before.start or 0) for before, after in pairwise(rows)}
        if len(steps) == 1:  # a label for every frame
            rows = [next(frames) for _, frames in groupby(rows, lambda row: row.name)]
        return [replace(row, start=None) for row in rows]
    return [
        replace(row, end=after.start) if row.end is None and row.start is not None and not row.name.isdigit() else row
        for row, after in pairwise(rows)
    ] + rows[-1:]


def _with_state_numbers(rows: list[_LabelLine]) -> list[_LabelLine]:
    """Write state-level labels as phone[state], where they name states alone or repeat the phone for each."""
    numbers = [int(match[1]) for row in rows if (match := _STATE_NAME.fullmatch(row.name))]
    if rows and rows[0].higher and len(numbers) == len(rows):
        numbered, phone, state = [], "", 0
        for row, number, previous in zip(rows, numbers, [0, *numbers], strict=False):
            # HVite names the phone at its first state alone, and other programs name it at every state.
            starts_phone = row.higher and (row.higher[0] != phone or number <= previous)
            phone, state = (row.higher[0], 2) if starts_phone else (phone, state + 1)
            numbered.append(replace(row, name=f"{phone}[{state}]"))
        return numbered
    runs = [len(list(run)) for _, run in groupby(row.name for row in rows)]
    fewest = 2 if any(_CENTRE_PHONE.match(row.name) for row in rows) else 3  # bare phones may well come in pairs
    if len(runs) > 1 and fewest <= (states := math.gcd(*runs)) <= _MOST_STATES:
        return [replace(row, name=f"{row.name}[{2 + index % states}]") for index, row in enumerate(rows)]
    return rows


def parse_labels(text: str, source: str, *, first_line: int = 1) -> Labels:
    """Parse one utterance. `source` names the file in errors."""
    contexts: list[str] = []
    ends: list[float] = []
    state_ends: list[list[float]] = []  # of each phone
    last_state = math.inf
    for row in _with_state_numbers(_with_ends(_rows(text, source, first_line))):
        where, context, start, end = row.where, row.name, row.start, row.end
        if len(context) > _MAX_LABEL_LENGTH or not context.isprintable():
            raise InputError(f"{where}: is not a label of at most {_MAX_LABEL_LENGTH} printable characters.")
        if contexts and (end is None) == bool(ends):
            raise InputError(f"{where}: some lines have times and some do not. Time all of them, or none.")
        if end is not None and end < (ends[-1] if ends else 0):
            raise InputError(f"{where}: the segment ends before the one above it. Put the times in rising order.")
        gap = start - (ends[-1] if ends else 0) if start else 0
        if (
            end
            and gap >= _LEAST_GAP * (TICKS_PER_SECOND if end >= _FEWEST_TICKS else 1)
            and not _CENTRE_PHONE.match(context)
        ):
            contexts.append("sil")  # some aligners list only the speech
            ends.append(start or 0)
        state = _STATE_SUFFIX.fullmatch(context)
        if state and int(state[2]) > last_state:  # a later state of the same phone
            ends = ends[:-1]
        else:
            contexts.append(state[1] if state else context)
            state_ends.append([])
        last_state = int(state[2]) if state else math.inf
        if end is not None:
            ends.append(end)
            state_ends[-1].append(end)
    if not contexts:
        raise InputError(f"{source}: holds no labels. Write one phone a line.")
    if not ends or ends[-1] <= 0:
        return Labels(tuple(contexts))
    unit = TICKS_PER_SECOND if ends[-1] < _FEWEST_TICKS else 1
    has_states = len(state_ends) == len(contexts) and min(map(len, state_ends)) == max(map(len, state_ends)) > 1
    by_state = tuple(end * unit for of_phone in state_ends for end in of_phone) if has_states else None
    return Labels(tuple(contexts), tuple(end * unit for end in ends), by_state)


def split_master_labels(text: str, source: str) -> dict[str, tuple[str, int]]:
    """The entries of an HTK master label file, each as its text and its first line number.

    The key is the entry's pattern, without its extension or a leading "*/". Entries that point at folders are left out.
    """
    entries: dict[str, tuple[str, int]] = {}
    name, start = None, 0
    lines = text.split("\n")
    for number, line in enumerate(map(str.strip, lines), 1):
        if name is not None:
            if line == ".":
                entries.setdefault(name, ("\n".join(lines[start : number - 1]), start + 1))
                name = None
        elif line and line != "#!MLF!#" and not re.search(r"""["'\s][-=]>""", line):
            match = re.fullmatch(r"""(["']?)(?:\*[/\\]?(?!\.))?(.+)\.(?:\w+|\*)\1""", line)
            if not match:
                raise InputError(f'{source}:{number}: expected a quoted file name, such as "*/take1.lab".')
            name, start = unescape(match[2]) if re.search(r"\\[23][0-7]{2}", line) else match[2], number
    if name is not None:
        raise InputError(f"{source}:{start}: the entry for {name} is never closed. End it with a line holding '.'.")
    return entries


def format_labels(labels: Labels) -> str:
    if labels.ends is None:
        return "".join(f"{context}\n" for context in labels.contexts)
    rows = zip((0, *labels.ends), labels.ends, labels.contexts, strict=False)
    return "".join(f"{round(start)} {round(end)} {context}\n" for start, end, context in rows)
