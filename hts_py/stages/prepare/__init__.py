"""Read and check the corpus, and label its text."""

import logging
from collections import Counter
from importlib import import_module
from pathlib import Path

from hts_py.corpus.survey import SEVERAL_SPEAKERS, speaker_levels
from hts_py.stages.context import Context
from hts_py.stages.prepare.reading import prepare_corpus
from hts_py.text.front_end import DOUBTFUL_FRONT_END

log = logging.getLogger(__name__)


def run(context: Context) -> None:
    corpus = context.config.corpus
    if corpus.path:
        root = Path(corpus.path)
    else:  # imported by name, so that a real corpus does not depend on the code that speaks
        root = import_module(f"{__name__}.rendering").render_corpus(context, Path(corpus.render or ""))
    prepared = prepare_corpus(corpus, root, context.map)
    prepared.check_losses({})
    prepared.save(context.folder)
    context.problems += prepared.problems
    for problem in prepared.problems:
        if problem.kind in (SEVERAL_SPEAKERS, DOUBTFUL_FRONT_END):  # said before the training that they may spoil
            log.warning(problem.message)
    minutes = sum(utterance.seconds for utterance in prepared.utterances[: prepared.training]) / 60
    context.facts |= {"corpus": prepared.name, "path": corpus.path, "minutes": minutes, "synthetic": not corpus.path}
    levels, speakers = speaker_levels(prepared.utterances), [utterance.speaker for utterance in prepared.utterances]
    training, test = Counter(speakers[: prepared.training]), Counter(speakers[prepared.training :])
    context.facts["speakers"] = {
        name: {"training": training[name], "test": test[name], "level_db": level} for name, level in levels.items()
    }
    log.info(
        "%d training utterances (%.1f minutes) and %d for testing, at %d Hz; front end: %s; labels: %s",
        *(prepared.training, minutes, len(prepared.utterances) - prepared.training, prepared.sample_rate),
        *(prepared.reader.description, prepared.reader.label_format),
    )
