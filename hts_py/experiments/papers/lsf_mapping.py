"""The LSF mapping paper: its Figs. 1 and 4, and its two tables."""

from collections.abc import Mapping

from hts_py.evaluation.plots import grouped_bars
from hts_py.experiments.papers.findings import (
    HIGHER,
    LOWER,
    OPINION,
    Exhibit,
    Findings,
    PlannedTest,
    claim_of,
    difference,
    listeners_claim,
    number,
)
from hts_py.experiments.papers.reproduction import QUICK, Reproduction
from hts_py.experiments.sweep_results import PointResult

PAPER = 'Y.-S. Joo, C.-S. Jung and H.-G. Kang, "Enhancement of spectral clarity for HMM-based text-to-speech systems"'
_GAPS = (0.01, 0.02, 0.03)
_ORDERS = ("order 16", "order 24", "order 36")
_UNSTABLE, _DISTANCE = "unstable_generated", "frame_distance_generated_db"
_NATURAL_DISTANCE, _DISTANCES = 2.10, {"mapped static": 4.54, "mapped dynamic": 3.95}  # its Table 1

Rows = Mapping[str, PointResult]


def _at(rows: Rows, system: str, gap: float) -> PointResult:
    return rows[f"{system}, evaluate.lsf_gap={gap}"]


def _stability(name: str, rows: Rows, gaps: tuple[float, ...]) -> Exhibit:
    systems = list(dict.fromkeys(point.partition(",")[0] for point in rows))
    table = [
        [
            f"{gap:g}",
            *(
                "{unstable_generated:.1%} ({unstable_extracted:.1%})".format(**_at(rows, s, gap).metrics)
                for s in systems
            ),
        ]
        for gap in gaps
    ]
    series = {
        kind: [100 * _at(rows, system, gaps[-1]).metrics[f"unstable_{kind}"] for system in systems]
        for kind in ("extracted", "generated")
    }
    note = (
        "Each cell is the share of generated frames with two LSFs closer than the gap, and in brackets that of frames "
        "of real speech. The paper does not give its gap. It has 13.34% at order 36, and 0.02% after mapping."
    )
    figure = grouped_bars(
        {f"Unstable frames (%), for a gap of {gaps[-1]}": series}, [s.replace(" ", "\n", 2) for s in systems]
    )
    return Exhibit(f"Fig. 1 and Table 2: unstable frames of {name}", note, (["Gap (radians)", *systems], table), figure)


def _distances(name: str, rows: Rows) -> Exhibit:
    natural = ["natural", number(rows["order 36"].metrics["frame_distance_extracted_db"]), number(_NATURAL_DISTANCE)]
    scores = ("audio_mcd_db", "audio_gv_ratio", OPINION)
    table = [
        [
            system,
            number(row.metrics[_DISTANCE]),
            number(_DISTANCES.get(system)),
            *(number(row.metrics.get(s)) for s in scores),
        ]
        for system, row in rows.items()
    ]
    headings = ["Spectra", "Distance between frames (dB)", "The paper's", *scores[:2], "Predicted opinion"]
    return Exhibit(
        f"Table 1 and Fig. 4: smoothness and opinion, on {name}", table=(headings, [[*natural, "", "", ""], *table])
    )


def reproduce(run: Reproduction) -> Findings:
    """BDL stands in for its Korean man."""
    found, (settings, gaps) = Findings(PAPER), (QUICK, _GAPS[::2]) if run.is_quick else ({}, _GAPS)
    only = [f"{s}, evaluate.lsf_gap={gap}" for s in (*_ORDERS, "mapped to 36") for gap in gaps] if run.is_quick else []
    growth, smoothing, stability, opinions = {}, {}, {}, {}
    for name, corpus in run.corpora("bdl").items():
        orders = run.sweep("lsf_order", (name, corpus), settings, only)
        mapped = run.sweep("lsf_mapping", (name, corpus), settings)
        found.exhibits += [_stability(name, orders, gaps), _distances(name, mapped)]
        for gap in gaps:
            direct, where = _at(orders, "order 36", gap), f"{name}, gap {gap}"
            growth[where] = difference(direct, _at(orders, "order 16", gap), _UNSTABLE)
            stability[where] = difference(_at(orders, "mapped to 36", gap), direct, _UNSTABLE)
        smoothing[name] = difference(mapped["mapped dynamic"], mapped["mapped static"], _DISTANCE)
        opinions[name] = difference(mapped["mapped and smoothed"], mapped["order 36"], OPINION)
        systems = {"order_36": mapped["order 36"].view.folder, "mapped": mapped["mapped and smoothed"].view.folder}
        found.tests.append(PlannedTest(f"preference_{name}", "ab", systems, 15))
    found.claims += [
        claim_of("More generated frames are unstable at order 36 than at 16", growth, HIGHER, 4),
        claim_of("The dynamic term smooths the spectra", smoothing, LOWER),
        claim_of("Fewer mapped frames are unstable than those generated at order 36", stability, LOWER, 4),
        listeners_claim("Listeners prefer it to generating order 36 directly", opinions),
    ]
    return found
