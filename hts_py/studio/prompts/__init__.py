"""Choosing the sentences that cover a language's sounds in the least reading."""

from pathlib import Path

ENGLISH_PROMPTS = Path(__file__).parent / "data" / "english.txt"


def english_prompts() -> list[str]:
    """Our own list, the best first."""
    return [line.partition("|")[2] for line in ENGLISH_PROMPTS.read_text(encoding="utf-8").splitlines()]
