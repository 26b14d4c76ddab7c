"""The kernels that the usual stages call, so that a first run can compile them all at once, on every core.

One that is missing here, or is called with other types, is compiled when it is first used.
"""

from collections.abc import Collection

from hts_py.engine.observer import Observer
from hts_py.engine.parallel import ParallelMap

# The first stage that calls each, and its arguments as `compile_ahead` takes them. The slowest to compile come first.
KERNELS = {
    "hmm.forward_backward._recursions": ("monophone", "f8:1 i8:1 i8:1 i8:1 f8:1 f8:1 b1"),
    "hmm.training.split_gains._terms": ("cluster", "f8:2 f8:1 i8 f8:1"),
    "hmm.training.flat_start._forward_backward": ("monophone", "f8:2 i8:1 f8:1 b1:1 i8:1 i8 b1"),
    "text.matching._scan": ("prepare", "u1:1:r i8:1 u8:2 u8:1 u8:1 i8:2 b1:2"),
    "dsp.mel_cepstrum._solve_toeplitz_plus_hankel": ("features", "f4:2 f4:2"),
    "hmm.training.frame_statistics._write_stream": ("monophone", "f8:2 f8:2 i8 f8:2 i8"),
    "hmm.training.answer_table._yes_sums": ("cluster", "u1:2 i8:1 u1:2 f4:2 i8:1 i8:1"),
    "dsp.mlsa._vector_cascade": ("voice", "f8:1 i8 f8:2 i8:2 f8 i8 f8:2"),
    "hmm.generation.trajectory._accumulate": ("voice", "f8:3 f8:3 f8:2 f8:3 f8:2"),
    "hmm.generation.trajectory._substitute": ("voice", "f8:3 f8:2"),
    "hmm.generation.trajectory._factorise": ("voice", "f8:3"),
    "dsp.rapt._correlate": ("features", "f4:1 i8:1 i8:1 f8 f4:1 f4:1 f4:2"),
    "dsp.rapt._autocorrelate": ("features", "f4:1 i8:1 f4:1 f4:1 f4:1 f8:2"),
    "dsp.rapt._search": ("features", "i8:1 f8:1 f8 f8:1 f8:1 f8:1 i8:1"),
    "hmm.band._weighted_sums": ("monophone", "f8:1 f8:2 i8:1 i8:1"),
    "hmm.band._products": ("monophone", "f8:2 f8:2 i8:1 i8:1"),
    "hmm.trees._descend": ("align", "i8:1 i8:2 b1:2 i8:2"),
    "hmm.training.statistics._add_rows": ("monophone", "f8:2 i8:1 f8:2 i8"),
}


def compile_kernels(stages: Collection[str], parallel: ParallelMap, observer: Observer) -> None:
    """Those of these stages that are not in numba's cache."""
    if not (wanted := {name: arguments for name, (stage, arguments) in KERNELS.items() if stage in stages}):
        return
    from hts_py.compiling import compile_ahead, is_uncached  # slow to import

    if jobs := [(name, arguments) for name, arguments in wanted.items() if is_uncached(name)]:
        observer.begin("compile")
        list(parallel(compile_ahead, jobs))
        observer.end("compile", f"{len(jobs)} kernels, which later runs reuse")
