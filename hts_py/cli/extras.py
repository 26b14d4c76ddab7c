"""For run.sh: `python -m hts_py.cli.extras ARGUMENTS` prints the extras that `hts-py run ARGUMENTS` needs and lacks.

It says nothing of faults in the arguments or the corpus, since the run itself will.
"""

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from typer.main import get_command

from hts_py.cli.main import app

if TYPE_CHECKING:
    from hts_py.config.schema import Corpus


def _missing_for(corpus: "Corpus") -> str | None:
    if corpus.front_end == "auto" and corpus.language in ("auto", "en", "ja"):  # spare the usual run the slow imports
        return None

    from hts_py.corpus.language import choose_source, may_use_espeak
    from hts_py.corpus.language.installing import missing_extra
    from hts_py.stages.prepare.reading import find_corpus, text_settings

    if corpus.path:
        listing = find_corpus(corpus, Path(corpus.path))
        return missing_extra(choose_source(listing, text_settings(corpus, listing)).front_end)
    # It is still to be rendered or downloaded.
    return missing_extra("espeak" if may_use_espeak(corpus.language, corpus.front_end) else corpus.front_end)


def missing_extras(arguments: list[str]) -> list[str]:
    from hts_py.config.layering import load_config, parse_assignments

    given = get_command(app).commands["run"].make_context("run", arguments).params  # type: ignore[attr-defined]
    recipe, corpora = given["recipe"] or ("own" if given["corpus"] else "demo"), []
    for folder in given["corpus"] or [None]:
        path = [("corpus.path", str(folder))] if folder else []
        config = load_config(recipe, given["conf"] or (), [*parse_assignments(given["sets"] or ()), *path])
        corpora += [config.corpus, *config.average.corpora]
    return sorted(set(filter(None, map(_missing_for, corpora))))


if __name__ == "__main__" and not {"-h", "--help"} & set(sys.argv):
    with suppress(Exception):
        print(*missing_extras(sys.argv[1:]))
