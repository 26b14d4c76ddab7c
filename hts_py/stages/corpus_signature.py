"""What `prepare` reads from outside the data folder, for its fingerprint."""

from itertools import islice
from pathlib import Path

from hts_py.config import shipped
from hts_py.config.schema import Corpus
from hts_py.corpus.language import may_use_espeak
from hts_py.corpus.layouts.several import list_corpora
from hts_py.files import read_text
from hts_py.text.espeak.engine import engines
from hts_py.voice import BUILTIN_VOICE


def corpus_signature(corpus: Corpus) -> list[object]:
    """The name, size and time of every file that `prepare` reads; the shipped phone sets; and eSpeak NG's version."""
    files = [BUILTIN_VOICE]
    if corpus.path:
        roots = [Path(path) for path in (corpus.path, *corpus.more_paths)]
        files = list_corpora(roots, encoding=corpus.encoding, speaker=corpus.speaker).files
    files += [Path(name) for name in (corpus.render, corpus.lexicon, corpus.questions, corpus.phone_set) if name]
    stats = [(str(path), path.stat()) for path in files if path.is_file()]
    phone_sets = [read_text(path) for path in shipped.phone_sets().values()]
    espeak = (
        [engine.version for engine in islice(engines(), 1)] if may_use_espeak(corpus.language, corpus.front_end) else []
    )
    return [*((name, stat.st_size, stat.st_mtime_ns) for name, stat in stats), *phone_sets, *espeak]
