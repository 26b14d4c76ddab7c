"""Whether labels, or a front end, use the phones that a voice was trained on.

A voice file does not list its phones, and its declared format is often just the HTS demo's default. So the evidence is
the phones that its trees ask about. Trees answer "no" to everything about any other phone, which gives babble.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from hts_py.errors import InputError
from hts_py.hmm.model import AcousticModel
from hts_py.problems import some
from hts_py.text.english.phones import PHONES
from hts_py.types import SPECTRUM

_JAPANESE = "a i u e o A I U E O N cl b by ch d dy f g gw gy h hy j k kw ky m my n ny p py r ry s sh t ts ty v w y z"
# The rest of Festival's US English set, which our front end does not use; and Open JTalk's set.
_INVENTORIES = {
    "en": PHONES | {"axr", "dx", "el", "em", "en", "hv", "ix", "nx"},
    "ja": frozenset(_JAPANESE.split()),
}
_SILENCES = frozenset({"pau", "sil", "sp", "ssil", "brth", "h#", "#", "_", "SIL", "x", "xx"})
# The previous phone, this one or the next. Numbers stand between other marks.
_ASKS_PHONE = re.compile(r"\*\^([^*?]+)-\*|\*-([^*?]+)\+\*|\*\+([^*?]+)=\*")
_ENOUGH_PHONES = 8  # to tell a language by
_MANY_LEAVES = 500  # of the spectrum; trees this large have asked about every phone that is not rare


@dataclass(frozen=True)
class KnownPhones:
    asked: frozenset[str]
    silences: frozenset[str]
    is_large: bool

    @classmethod
    def of(cls, model: AcousticModel, silences: Sequence[str]) -> "KnownPhones":
        matches = (_ASKS_PHONE.fullmatch(pattern) for question in model.questions for pattern in question.patterns)
        asked = {phone for match in matches if match for phone in match.groups() if phone}
        silent = _SILENCES.union(silences)
        return cls(frozenset(asked - silent), silent, len(model.streams[SPECTRUM].gaussians) >= _MANY_LEAVES)

    def rule_out(self, language: str) -> bool:
        """Whether the voice has many phones that this language's front end lacks, and lacks many that it has."""
        if not (inventory := _INVENTORIES.get(language)):
            return False
        foreign = len(self.asked - inventory)
        return foreign >= max(3, len(self.asked) / 4) and len(self.asked & inventory) < 0.75 * len(inventory)

    def _all_phones(self) -> frozenset[str] | None:
        """None for a small voice in a language that we do not know, which may have many more than it asks about."""
        fitting = [phones for phones in _INVENTORIES.values() if len(self.asked & phones) >= 0.9 * len(self.asked)]
        if len(self.asked) < _ENOUGH_PHONES or not (fitting or self.is_large):
            return None
        return self.asked.union(*fitting)

    def check(self, phones: Sequence[str]) -> None:
        """Refuse an utterance of another phone set. A stray phone or two may pass."""
        if (known := self._all_phones()) is None:
            return
        spoken = [phone for phone in phones if phone not in self.silences]
        unknown = [phone for phone in spoken if phone not in known]
        kinds, share = len(set(unknown)), len(unknown) / max(len(spoken), 1)
        if (kinds >= 3 and share > 0.2) or (kinds == 2 and share > 0.5):
            raise InputError(
                f"{len(unknown)} of its {len(spoken)} phones are unknown to this voice ({some(sorted(set(unknown)))}), "
                f"which has {some(sorted(self.asked))}. Choose a voice for this language and phone set."
            )
