"""The closed-loop report. It derives the method and has no table of results, so its choices are compared."""

from hts_py.evaluation.plots import likelihood_curves
from hts_py.excitation.base import HISTORY
from hts_py.experiments.papers.findings import (
    OPINION,
    Claim,
    Exhibit,
    Findings,
    PlannedTest,
    against_first,
    difference,
    listeners_claim,
    verdict,
)
from hts_py.experiments.papers.reproduction import QUICK, Reproduction

PAPER = 'R. Maia, "A novel excitation approach for HMM-based speech synthesis"'
_SCORES = {OPINION: "Predicted opinion", "periodicity_error": "Periodicity error", "pesq": "PESQ", "lsd_db": "LSD (dB)"}


def reproduce(run: Reproduction) -> Findings:
    found, rises, opinions = Findings(PAPER), dict[str, tuple[float, float]](), {}
    settings, only = (QUICK, ("pulse/noise", "leaves", "phones")) if run.is_quick else ({}, ())
    for name, corpus in run.corpora("slt").items():
        rows = run.sweep("closed_loop", (name, corpus), settings, only)
        history = rows["leaves"].view.voice.vocoder.learned[HISTORY]
        curves = {
            f"{name}, {part}": [pair[number] for pair in history] for number, part in enumerate(("training", "test"))
        }
        rises |= {part: (curve[0], curve[-1]) for part, curve in curves.items()}
        note = "The residual's log-likelihood for each sample, after each iteration."
        found.exhibits.append(Exhibit(f"Table 1, the algorithm, on {name}", note, figure=likelihood_curves(curves)))
        table = [[title, *against_first([*rows.values()], score, 3)] for score, title in _SCORES.items()]
        note = "The first column is the score of pulse/noise, and the others are paired differences from it."
        found.exhibits.append(
            Exhibit(f"The kinds of state and of autocorrelation, on {name}", note, (["", *rows], table))
        )
        opinions[name] = difference(rows["leaves"], rows["pulse/noise"], OPINION)
        systems = {"pulse_noise": rows["pulse/noise"].view.folder, "closed_loop": rows["leaves"].view.folder}
        found.tests.append(PlannedTest(f"preference_{name}", "ab", systems, 15))
    evidence = "; ".join(f"{part}: from {first:.3f} to {last:.3f}" for part, (first, last) in rises.items())
    held = [last > first for first, last in rises.values()]
    found.claims.append(Claim("The loop raises the residual's likelihood", evidence, verdict(held)))
    found.claims.append(listeners_claim("It removes the buzz of pulse/noise", opinions))
    return found
