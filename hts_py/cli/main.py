"""The entry point: commands, and the exit status."""

import atexit
import gc
import io
import os
import sys

import typer

from hts_py.caches import redirect_caches
from hts_py.cli import (
    check,
    cleaning,
    experiments,
    formants,
    mix,
    read,
    say,
    score,
    speak,
    speechd,
    studio,
    train,
    voices,
)
from hts_py.errors import InputError

app = typer.Typer(
    help="HMM-based speech synthesis, from a folder of recordings to a voice that speaks.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(cls=train.RunCommand, epilog=train.catalogue())(train.run)
for command in (say.say, speak.synth, speak.vocode, check.check, train.align, voices.export, voices.inspect):
    app.command()(command)
app.command()(read.read)
for maker in (studio.prompts, studio.record, studio.segment):
    app.command()(maker)
app.command(cls=mix.MixCommand)(mix.mix)
app.command(epilog=experiments.sweep_catalogue())(experiments.sweep)
for other in (experiments.report, experiments.listen, experiments.listen_score, formants.formants, cleaning.clean):
    app.command()(other)
app.command()(score.score)
app.add_typer(formants.synthesizer, name="formant-synth")
app.add_typer(speechd.speechd, name="speechd")


def main() -> None:
    # Work is spread over processes; BLAS threads on top would only fight them. It must be set before NumPy loads.
    # Apple's Accelerate, which NumPy uses on macOS, can be limited in no other way.
    for variable in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    os.environ.setdefault("HTS_PY_SHOW_COMPILING", "1")
    redirect_caches()
    atexit.register(gc.freeze)  # else Python spends its last third of a second collecting numba's objects
    if isinstance(sys.stdout, io.TextIOWrapper):
        if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
            sys.stdout.reconfigure(encoding="utf-8")  # a pipe or a file would get the legacy code page
        sys.stdout.reconfigure(errors="backslashreplace")  # names need not fit the terminal's encoding
    atexit.register(gc.freeze)  # or Python would spend a tenth of a second freeing what is about to vanish
    try:
        app(prog_name="hts-py")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        remedy = ". Mend that, such as by freeing disk space, and run the same command again." if error.strerror else ""
        print(f"Error: {where}{error.strerror or error}{remedy}", file=sys.stderr)
        sys.exit(1)
