"""Writing a command's files without losing any."""

import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from hts_py.errors import InputError
from hts_py.files import open_atomically

if TYPE_CHECKING:
    from hts_py.types import Array

Speech = Callable[[], Iterable["Array"]]
_MANY_FILES, _REPORT_SECONDS = 200, 10  # from this many on, progress is shown this often


class _Unspeakable(Exception):
    """A fault in one input, as opposed to one in the place that all are written to."""


def refuse_repeats(names: Iterable[str], source: object) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{source}: {count} inputs are called {name}, and would share one output. Rename them.")


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    for path in {path.resolve() for path in inputs} & {path.resolve() for path in outputs}:
        raise InputError(f"{path}: is an input, and would be overwritten. Choose another output.")


def _exit_on_signal(number: int, _: object) -> None:
    sys.exit(128 + number)


@contextmanager
def _tidying_up_when_ended() -> Iterator[None]:
    """`kill` and a closed terminal would end the process on the spot, and leave the unfinished file behind."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    fatal = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, _exit_on_signal)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _wav_writer(file: BinaryIO, sample_rate: int) -> Iterator[Callable[["Array"], None]]:
    from hts_py.dsp.wav import check_wav_length, pcm, wav_header

    samples = 0

    def write(block: "Array") -> None:
        nonlocal samples
        samples += len(block)
        check_wav_length(samples, sample_rate)
        file.write(pcm(block))

    file.write(wav_header(sample_rate, 0))
    yield write
    file.seek(0)
    file.write(wav_header(sample_rate, 2 * samples))


@contextmanager
def recording(
    blocks: Iterable["Array"], sample_rate: int, path: Path, tags: Mapping[str, str] | None = None
) -> Iterator[Iterator["Array"]]:
    """Gives the blocks back, and writes each to a file as it is taken. Any that are left are written at the end.

    The file's suffix names its format, which is WAV if it names none. It appears only when it is whole.
    """
    from hts_py.live.encoding import FORMATS, encoder

    def writing() -> Iterator["Array"]:
        for block in blocks:
            write(block)
            yield block

    if path.is_dir():  # the rename would show this too, but only after all the work
        raise InputError(f"{path}: is a folder. Name a WAV file.")
    name = path.suffix.lower()[1:]
    with (
        _tidying_up_when_ended(),
        open_atomically(path) as file,
        encoder(file.fileno(), name, sample_rate, tags) if name in FORMATS else _wav_writer(file, sample_rate) as write,
    ):
        yield (written := writing())
        for _ in written:
            pass


def write_audio(blocks: Iterable["Array"], sample_rate: int, path: Path, tags: Mapping[str, str] | None = None) -> None:
    with recording(blocks, sample_rate, path, tags):
        pass


def write_each(jobs: Iterable[tuple[Path, Speech]], count: int, sample_rate: int) -> None:
    """One bad input does not cost the others; all faults are reported at the end. A failure to write stops it."""
    faults, next_report = [], 0.0

    def blocks(speak: Speech) -> Iterator["Array"]:
        try:
            yield from speak()
        except InputError as error:
            raise _Unspeakable(error) from None

    for done, (path, speak) in enumerate(jobs):
        if count >= _MANY_FILES and time.monotonic() >= next_report:
            print(f"Writing {done + 1:,} of {count:,}...", file=sys.stderr, flush=True)
            next_report = time.monotonic() + _REPORT_SECONDS
        try:
            write_audio(blocks(speak), sample_rate, path)
        except _Unspeakable as error:
            faults.append(str(error))
    if faults:
        summary = [f"{len(faults)} of {count} were not written."] if count > 1 else []
        raise InputError("\n".join(faults + summary))
