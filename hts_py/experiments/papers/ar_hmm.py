"""The AR-HMM paper: its synthesizer (Fig. 1), its accuracy on synthetic vowels (Fig. 3) and its swaps (Fig. 4)."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from hts_py.engine.parallel import ParallelMap
from hts_py.evaluation.extras import missing_extra
from hts_py.evaluation.headings import HEADINGS
from hts_py.evaluation.intervals import Interval, paired_difference
from hts_py.evaluation.plots import compare_speech
from hts_py.experiments.alignments import write_alignments
from hts_py.experiments.formant_paper import CONDITIONS, accuracy_experiment, swap_experiment
from hts_py.experiments.formant_units import read_units
from hts_py.experiments.papers.findings import LOWER, Claim, Exhibit, Findings, PlannedTest, claim_of, number
from hts_py.experiments.papers.reproduction import QUICK, Reproduction
from hts_py.experiments.report import ExperimentView, read_signals
from hts_py.files import read_bytes
from hts_py.types import Array

PAPER = (
    'N. Nishizawa, K. Hirose and N. Minematsu, "Estimation of resonant characteristics based on AR-HMM modeling and '
    'spectral envelope conversion of vowel sounds"'
)
_VOWELS = ("aa", "iy", "uw", "eh", "ow")
_SENTENCES = 300


def _gaps(errors: Mapping[str, Array], other: str) -> dict[str, Interval | None]:
    """The RMS log error of state splitting less that of another method. The synthetic frames are resampled."""

    def as_metrics(method: str, kind: int) -> dict[str, object]:
        by_frame = np.sqrt(np.mean(errors[method][:, :, kind] ** 2, axis=2)).ravel()
        return {"utterances": {str(n): {"rmse": {"value": value, "count": 1}} for n, value in enumerate(by_frame)}}

    kinds = enumerate(("frequency", "bandwidth"))
    return {name: paired_difference(as_metrics("arhmm", kind), as_metrics(other, kind), "rmse") for kind, name in kinds}


def _voice(run: Reproduction, name: str, corpus: Path) -> Exhibit:
    """It also writes the corpus's alignments, for the swaps."""
    settings = {"corpus.max_train": _SENTENCES, "evaluate.scores": [] if missing_extra("words") else ["words"]}
    request = run.request_for(corpus, settings | (QUICK if run.is_quick else {}))
    outcome = replace(request, recipe="cmu_arctic", confs=["formant"], exp=run.folder / f"formant_{name}").run(
        run.observer
    )
    write_alignments(outcome.products, run.folder / f"alignments_{name}")
    view = ExperimentView(outcome.folder)
    files = {kind: view.wav(kind, next(iter(view.texts))) for kind in ("natural", "aligned")}
    scores = [score for score in ("audio_mcd_db", "f0_rmse_hz", "free_wer", "free_opinion") if score in view.metrics]
    table = ["Score", "Ours"], [[HEADINGS[score], number(view.metrics[score], 3)] for score in scores]
    note = f"The paper leaves its evaluation to future work. Hear it with: hts-py say TEXT --voice {outcome.folder}"
    return Exhibit(f"Fig. 1: the hybrid synthesizer, for {name}", note, table, compare_speech(*read_signals(files)))


def reproduce(run: Reproduction) -> Findings:
    """BDL stands in for its Japanese man."""
    found, corpora = Findings(PAPER), run.corpora("bdl")
    found.exhibits += [_voice(run, name, corpus) for name, corpus in corpora.items()]
    with closing(ParallelMap(run.request.jobs, run.observer.progress)) as parallel:
        run.observer.begin("vowels")
        table, errors = accuracy_experiment(
            run.folder / "accuracy", parallel, CONDITIONS[:1] if run.is_quick else CONDITIONS
        )
        note = "RMS log errors. The paper gives no numbers: it has splitting best, above all for bandwidths."
        found.exhibits.append(
            Exhibit("Fig. 3: errors", note, table, read_bytes(run.folder / "accuracy" / "errors.png"))
        )
        for name, corpus in corpora.items():
            units, stimuli = read_units(corpus, run.folder / f"alignments_{name}"), run.folder / f"swaps_{name}"
            note = "The paper's figure is a listening test. This only checks that a swap has its filter's formants."
            found.exhibits.append(
                Exhibit(f"Fig. 4: swaps of {name}", note, swap_experiment(units, _VOWELS, stimuli, parallel))
            )
            for method in ("arhmm", "lp"):
                systems = {"natural": stimuli / "natural", method: stimuli / method}
                found.tests.append(PlannedTest(f"swaps_{name}_{method}", "ab", systems, len(_VOWELS) ** 2))
        run.observer.end("vowels", "done")
    found.claims += [
        claim_of("AR-HMM with splitting has smaller errors than LP", _gaps(errors, "lp"), LOWER, 3),
        claim_of("Splitting has smaller errors than 16 fixed states", _gaps(errors, "arhmm-fixed"), LOWER, 3),
        Claim("Swapped vowels sound better than with LP", "No predictor can judge lone vowels.", "Needs listeners"),
    ]
    return found
