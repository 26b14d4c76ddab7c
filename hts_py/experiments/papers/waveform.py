"""The waveform paper's two experiments: its Figs. 4 to 7."""

from collections.abc import Mapping

from hts_py.evaluation.intervals import Interval
from hts_py.evaluation.plots import grouped_bars
from hts_py.experiments.papers.findings import (
    HIGHER,
    OPINION,
    Claim,
    Exhibit,
    Findings,
    PlannedTest,
    claim_of,
    difference,
    listeners_claim,
    number,
    verdict,
)
from hts_py.experiments.papers.reproduction import Reproduction, is_arctic
from hts_py.experiments.sweep_report import spectra_figure
from hts_py.experiments.sweep_results import PointResult

PAPER = (
    'K. Nakamura, K. Hashimoto, Y. Nankaku and K. Tokuda, "Integration of spectral feature extraction and modeling '
    'for HMM-based speech synthesis"'
)
_MODELS = ("HMM", "trajectory", "waveform")
_TRAINING, _TEST = "waveform_loglik_train", "waveform_loglik_test"
_COLUMNS = {
    _TRAINING: ("Waveform log-likelihood for each frame: training", 1),
    _TEST: ("Test", 1),
    "mcd_db": ("mcd_db", 2),
    "gv_ratio": ("gv_ratio", 2),
    OPINION: ("Predicted opinion", 2),
}
_QUICK = {"corpus.test_count": 8, "trajectory.iterations": 2, "waveform.iterations": 2}

Models = Mapping[str, PointResult]


def _exhibits(name: str, size: str, models: Models) -> list[Exhibit]:
    table = [[model, *(number(row.metrics.get(s), _COLUMNS[s][1]) for s in _COLUMNS)] for model, row in models.items()]
    gains = {
        part: [row.metrics[score] - models["HMM"].metrics[score] for row in models.values()]
        for part, score in (("Training", _TRAINING), ("Test", _TEST))
    }
    title = f"{'Figs. 4 and 5' if size == '50' else 'Fig. 6'}: {size} utterances of {name}"
    note = "The paper draws its figures, and gives no numbers. Its order is in the claims above."
    bars = grouped_bars({"Log-likelihood over the HMM's": gains}, list(models))
    view = models["HMM"].view
    sentence = next(iter(view.texts))
    files = {"Recording": view.wav("natural", sentence)} | {m: models[m].view.wav("aligned", sentence) for m in _MODELS}
    return [
        Exhibit(title, note, (["Model", *(heading for heading, _ in _COLUMNS.values())], table), bars),
        Exhibit(
            f"Fig. 7: spectra, from {size} utterances of {name}", "Time runs upward.", figure=spectra_figure(files)
        ),
    ]


def reproduce(run: Reproduction) -> Findings:
    """On ATR 503 or any other Japanese corpus that is given, at its own rate. Otherwise SLT stands in."""
    found, sizes, results = Findings(PAPER), ("50",) if run.is_quick else ("50", "450"), dict[str, Models]()
    for name, corpus in run.corpora("slt").items():
        sweep, settings = ("waveform", {}) if is_arctic(corpus) else ("waveform_atr503", {"corpus.sample_rate": None})
        only = [f"{model} 50" for model in _MODELS] if run.is_quick else []
        rows = run.sweep(sweep, (name, corpus), settings | (_QUICK if run.is_quick else {}), only)
        for size in sizes:
            models = {point.removesuffix(f" {size}"): row for point, row in rows.items() if point.endswith(f" {size}")}
            results[f"{name}, {size}"] = models
            found.exhibits += _exhibits(name, size, models)
            found.tests.append(
                PlannedTest(f"opinion_{name}_{size}", "mos", {m: models[m].view.folder for m in _MODELS}, 15)
            )

    def gaps(score: str, model: str, *others: str) -> dict[str, Interval | None]:
        return {
            f"{name}, less {other}": difference(models[model], models[other], score)
            for name, models in results.items()
            for other in others
        }

    alike = gaps(_TEST, "trajectory", "HMM")
    held = [not (gap and gap.excludes_zero and gap.value > 0) for gap in alike.values()]
    found.claims += [
        claim_of("It has the highest waveform likelihood", gaps(_TEST, "waveform", "HMM", "trajectory"), HIGHER),
        Claim(
            "Trajectory HMMs have no higher likelihood than HMMs", claim_of("", alike, HIGHER).evidence, verdict(held)
        ),
        Claim("Its spectra are sharper", "The paper shows one example, as Fig. 7 does below.", "Judge by eye"),
        listeners_claim("It has the best opinion score", gaps(OPINION, "waveform", "HMM", "trajectory")),
    ]
    return found
