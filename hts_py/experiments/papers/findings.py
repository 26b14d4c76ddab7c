"""What a reproduction finds, and the rule that turns intervals into a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hts_py.evaluation.intervals import Interval
from hts_py.evaluation.tables import Table
from hts_py.experiments.sweep_results import PointResult, compare

HIGHER, LOWER = 1, -1
OPINION = "free_opinion"


@dataclass(frozen=True)
class Claim:
    text: str
    evidence: str
    verdict: str


@dataclass(frozen=True)
class Exhibit:
    """One of the paper's tables or figures, with the paper's own numbers if its text gives them."""

    title: str
    note: str = ""
    table: Table | None = None
    figure: bytes | None = None


@dataclass(frozen=True)
class PlannedTest:
    name: str
    kind: str  # as for `hts-py listen`
    systems: Mapping[str, Path]
    sentences: int
    reference: Path | None = None


@dataclass
class Findings:
    paper: str  # its reference
    claims: list[Claim] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)
    tests: list[PlannedTest] = field(default_factory=list)


def verdict(held: Sequence[bool]) -> str:
    return "Reproduced" if all(held) else "In part" if any(held) else "Not reproduced"


def shown(gap: Interval | None, digits: int = 2) -> str:
    """A difference, with the half-width of its interval."""
    if gap is None:
        return ""
    margin = "" if gap.low is None or gap.high is None else f" ± {(gap.high - gap.low) / 2:.{digits}f}"
    return f"{gap.value:+.{digits}f}{margin}"


def number(value: float | None, digits: int = 2) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def difference(row: PointResult, other: PointResult, score: str) -> Interval | None:
    return compare(row, other)[0].get(score)


def claim_of(text: str, gaps: Mapping[str, Interval | None], sign: int, digits: int = 2) -> Claim:
    """It holds where the 95% interval of a difference lies wholly on the claimed side of zero."""
    if not gaps or not all(gaps.values()):
        return Claim(text, "That score was not computed: it needs an extra. See docs/scoring.md.", "Not measured")
    held = [bool(gap and gap.excludes_zero and gap.value * sign > 0) for gap in gaps.values()]
    return Claim(text, "; ".join(f"{name}: {shown(gap, digits)}" for name, gap in gaps.items()), verdict(held))


def listeners_claim(text: str, gaps: Mapping[str, Interval | None]) -> Claim:
    """A claim about what people hear, which a predicted opinion can only hint at."""
    if not gaps or not all(gaps.values()):
        return Claim(text, "Hand out the listening test. The extra `predictors` would predict it.", "Needs listeners")
    found = claim_of(text, gaps, HIGHER)
    hint = {"Reproduced": "predicted to hold", "In part": "predicted to hold in part"}.get(
        found.verdict, "not predicted"
    )
    return Claim(text, f"Predicted opinion. {found.evidence}", f"Needs listeners; {hint}")


def against_first(rows: Sequence[PointResult], score: str, digits: int = 2) -> list[str]:
    """The first one's score, and then each other's paired difference from it."""
    gaps = (shown(difference(row, rows[0], score), digits) for row in rows[1:])
    return [number(rows[0].metrics.get(score), digits), *gaps]
