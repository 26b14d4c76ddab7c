"""What `prepare` reads from outside the data folder, for its fingerprint."""

from pathlib import Path

from hts_py.config import shipped
from hts_py.config.schema import Corpus
from hts_py.corpus.language import may_use_espeak
from hts_py.corpus.layouts.several import list_corpora
from hts_py.files import file_digest
from hts_py.text.espeak.engine import engines
from hts_py.voice import BUILTIN_VOICE


def corpus_signature(corpus: Corpus) -> dict[str, str]:
    """The size and time of each of the user's files, a digest of each shipped one, and eSpeak NG's version."""
    files, shipped_files = [], list(shipped.phone_sets().values())
    if corpus.path:
        roots = [Path(path) for path in (corpus.path, *corpus.more_paths)]
        files = list_corpora(roots, encoding=corpus.encoding, speaker=corpus.speaker).files
    else:
        shipped_files.append(BUILTIN_VOICE)
    named = (corpus.render, corpus.lexicon, corpus.table, corpus.questions, corpus.phone_set, corpus.test_list)
    files += [Path(name) for name in named if name]
    # A name such as `generate` is a keyword, even if the working folder has a file of that name.
    statuses = {str(path): path.stat() for path in files if path.is_absolute() and path.is_file()}
    signature = {name: f"{status.st_size} {status.st_mtime_ns}" for name, status in statuses.items()}
    signature |= {f"the shipped {path.name}": file_digest(path) for path in shipped_files}
    if may_use_espeak(corpus.language, corpus.front_end) and (engine := next(engines(), None)):
        signature["eSpeak NG"] = engine.version
    return signature
