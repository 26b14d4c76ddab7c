"""Writing a command's files without losing any."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from hts_py.errors import InputError
from hts_py.files import write_atomically

if TYPE_CHECKING:
    from hts_py.types import Array


def refuse_repeats(names: Iterable[str], source: object) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{source}: {count} inputs are called {name}, and would share one output. Rename them.")


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    for path in {path.resolve() for path in inputs} & {path.resolve() for path in outputs}:
        raise InputError(f"{path}: is an input, and would be overwritten. Choose another output.")


def write_each(jobs: Mapping[Path, Callable[[], Iterable["Array"]]], sample_rate: int) -> None:
    """One bad input does not cost the others; all faults are reported at the end."""
    from hts_py.dsp.wav import wav_bytes

    faults = []
    for path, speak in jobs.items():
        try:
            audio = wav_bytes(speak(), sample_rate)
        except InputError as error:
            faults.append(str(error))
        else:
            write_atomically(path, audio)
    if faults:
        raise InputError("\n".join(faults) + f"\n{len(faults)} of {len(jobs)} were not written." * (len(jobs) > 1))
