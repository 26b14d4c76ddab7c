"""Each paper's experiments, from its corpora to one page of tables, figures and verdicts."""

from hts_py.errors import InputError, suggest

# Each is a module here, with the other names that it goes by.
PAPERS = {
    "closed_loop": ("closed_loop_excitation", "excitation"),
    "ilpr": ("ilpr_source",),
    "waveform": ("integrated_waveform_model", "trajectory"),
    "lsf_mapping": ("lsf",),
    "ar_hmm": ("ar_hmm_formants", "arhmm", "formant", "formants"),
}


def paper_named(typed: str) -> str:
    name = typed.lower().removesuffix(".txt").replace("-", "_")
    if not (found := [paper for paper, others in PAPERS.items() if name in (paper, *others)]):
        raise InputError(f"there is no paper {typed}. {suggest(name, PAPERS)}")
    return found[0]
