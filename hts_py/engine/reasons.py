"""Why a stage must be computed, in words: what differs from the result that it had before."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from hts_py.engine.graph import without_branch
from hts_py.engine.planning import Plan
from hts_py.engine.store import Slot, Terms

_MOST_CHANGES = 3  # in one reason
_MOST_COMPARED = 20  # earlier results
# The kinds of terms, most telling first, each with the form of its names in a sentence.
_NAMES = {"settings": "{}", "outside": "{}", "modules": "the code of {}", "libraries": "{}", "inputs": "its input {}"}


def _shown(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 and text.isprintable() else "another value"


def _changes(kind: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """Each difference in words. Changed terms come first, since one that came or went is often only a consequence."""
    name_of = _NAMES[kind].format
    for name in sorted(name for name in old.keys() & new.keys() if old[name] != new[name]):
        if kind in ("settings", "libraries"):
            yield f"{name} changed from {_shown(old[name])} to {_shown(new[name])}"
        else:
            yield f"{name_of(name)} changed"
    yield from (f"{name_of(name)} was added" for name in sorted(new.keys() - old.keys()))
    yield from (f"{name_of(name)} was removed" for name in sorted(old.keys() - new.keys()))


def differences(old: Terms, new: Terms) -> list[str]:
    return [change for kind in _NAMES for change in _changes(kind, old.get(kind, {}), new[kind])]


def _summary(changes: list[str]) -> str:
    more = len(changes) - _MOST_CHANGES
    return "; ".join(changes[:_MOST_CHANGES]) + (f"; and {more} more" if more > 0 else "")


def why_missing(plan: Plan, stage: str, last_fingerprint: str | None) -> str | None:
    """Why the data folder has no usable result for the stage. None if there is no sign that it ever ran.

    `last_fingerprint` names the result that this experiment last used. If that is gone, or if the experiment is new,
    the comparison is with the most similar of the stage's recent results.
    """
    slot = plan.slots[stage]
    if slot.folder.exists():
        if changed := slot.changed_inputs(plan.slots_behind(stage)):
            return f"its input {changed[0]} was computed again and came out differently"
        return f"{slot.folder} is damaged"
    if slot.scratch.exists():
        return "an earlier attempt did not finish"
    if last_fingerprint == slot.fingerprint:
        return f"its result is not in {plan.data}"
    last = Slot(slot.folder.with_name(last_fingerprint)) if last_fingerprint else None
    if not last and without_branch(stage) != stage:  # the stage's other results are those of other corpora
        return None
    earlier = [last] if last and last.folder.exists() else slot.alternatives()[:_MOST_COMPARED]
    if comparisons := [differences(terms, plan.terms[stage]) for other in earlier if (terms := other.terms())]:
        return _summary(min(comparisons, key=len))
    if earlier:
        return "its earlier result is from another release of hts-py"
    return f"the settings, input or code changed, and its earlier result is not in {plan.data}" if last else None


def not_run(stage: str, reason: str | None) -> str:
    """The error for a stage before `--stage` that has no result."""
    state = f"must be computed again: {reason}" if reason else "has not been run"
    return f"stage {stage} {state}. Start with --stage {stage}, or leave out --stage."
