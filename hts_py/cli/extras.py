"""For run.sh: `python -m hts_py.cli.extras ARGUMENTS` prints the extras that `hts-py run ARGUMENTS` needs and lacks.

It says nothing of faults in the arguments or the corpus, since the run itself will.
"""

import sys
from contextlib import suppress
from pathlib import Path

from typer.main import get_command

from hts_py.cli.main import app


def missing_extras(arguments: list[str]) -> list[str]:
    from hts_py.config.layering import load_config, parse_assignments

    given = get_command(app).commands["run"].make_context("run", arguments).params  # type: ignore[attr-defined]
    path = [("corpus.path", str(given["corpus"][-1]))] if given["corpus"] else []
    recipe = given["recipe"] or ("own" if path else "demo")
    corpus = load_config(recipe, given["conf"] or (), [*parse_assignments(given["sets"] or ()), *path]).corpus
    if corpus.front_end == "auto" and corpus.language in ("auto", "en", "ja"):  # spare the usual run the slow imports
        return []

    from hts_py.corpus.language import choose_source, may_use_espeak
    from hts_py.stages.prepare.reading import find_corpus, read_wishes
    from hts_py.text.espeak.engine import engines

    if not may_use_espeak(corpus.language, corpus.front_end) or next(engines(), None):
        return []
    if not corpus.path:  # it is still to be rendered or downloaded
        return ["espeak"]
    listing = find_corpus(corpus, Path(corpus.path))
    return ["espeak"] * (choose_source(listing, read_wishes(corpus, listing)).front_end == "espeak")


if __name__ == "__main__" and not {"-h", "--help"} & set(sys.argv):
    with suppress(Exception):
        print(*missing_extras(sys.argv[1:]))
