"""Several corpora as one."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from hts_py.corpus.layouts import list_corpus
from hts_py.corpus.layouts.listing import Listing
from hts_py.corpus.layouts.speakers import of_speakers
from hts_py.corpus.names import folder_names
from hts_py.errors import InputError


def list_corpora(roots: Sequence[Path], *, encoding: str | None = None, speaker: str | None = None) -> Listing:
    """List several corpora as one. Ids, and speakers whose names clash, get their corpus's name in front.

    The lexicon is the first that is found. Question files are passed over, since each is for its own labels.
    """
    if len(roots) == 1:
        return list_corpus(roots[0], encoding=encoding, speaker=speaker)
    for place, root in enumerate(roots):
        for other in roots[:place]:
            if root.is_relative_to(other) or other.is_relative_to(root):
                raise InputError(f"{root}: holds recordings of {other}, which is a corpus already. Name each once.")
    parts, whole = [list_corpus(root, encoding=encoding) for root in roots], Listing(roots[0], encoding)
    homes = Counter(name for part in parts for name in {entry.speaker for entry in part.entries.values()})
    entries = []
    for name, part in zip(folder_names(roots), parts, strict=True):
        alone = len({entry.speaker for entry in part.entries.values()}) == 1
        for entry in part.entries.values():
            if not entry.speaker or homes[entry.speaker] > 1:
                entry.speaker = name if alone else f"{name}_{entry.speaker}"
            entry.id = f"{name}_{entry.id}"
            entries.append(entry)
        whole.lexicon = whole.lexicon or part.lexicon
        whole.problems += part.problems
        whole.files += part.files
        whole.passed_over += part.passed_over
    whole.entries = {entry.id: entry for entry in (of_speakers(entries, speaker, whole) if speaker else entries)}
    return whole
