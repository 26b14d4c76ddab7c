"""The entry point: commands, and the exit status."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from hts_py import plugins
from hts_py.caches import redirect_caches
from hts_py.cli import (
    check,
    cleaning,
    dump,
    experiments,
    formants,
    inspect,
    mix,
    papers,
    read,
    say,
    score,
    serve,
    speak,
    speechd,
    studio,
    train,
    voices,
)
from hts_py.cli.locales import restart_in_utf8_mode
from hts_py.engine.resources import collect_seldom
from hts_py.errors import DiskFullError, InputError, is_disk_full, writing_in

app = typer.Typer(
    help="HMM-based speech synthesis, from a folder of recordings to a voice that speaks.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(cls=train.RunCommand, epilog=train.catalogue())(train.run)
for command in (say.say, speak.synth, speak.vocode, check.check, train.align, voices.export, inspect.inspect):
    app.command()(command)
app.command()(read.read)
app.command()(serve.serve)
for maker in (studio.prompts, studio.record, studio.segment):
    app.command()(maker)
app.command(cls=mix.MixCommand)(mix.mix)
app.command(epilog=experiments.sweep_catalogue())(experiments.sweep)
for other in (experiments.report, experiments.listen, experiments.listen_score, formants.formants, cleaning.clean):
    app.command()(other)
for for_research in (score.score, dump.dump, papers.reproduce, papers.residual):
    app.command()(for_research)
app.add_typer(formants.synthesizer, name="formant-synth")
app.add_typer(speechd.speechd, name="speechd")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"hts-py {version('hts-py')}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
    plugin: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE_OR_MODULE", envvar="HTS_PY_PLUGINS", help="Load what a voice needs. Repeatable."),
    ] = None,
) -> None:
    for given in plugin or ():
        plugins.load(str(given))


def _run_command() -> None:
    try:
        app(prog_name="hts-py")
    finally:
        try:
            if sys.stdout:
                sys.stdout.flush()
        except OSError as error:
            # Python would try again as it exits, and then change the exit status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if is_disk_full(error):
                raise


def main() -> None:
    restart_in_utf8_mode()
    # Work is spread over processes; BLAS threads on top would only fight them. It must be set before NumPy loads.
    # Apple's Accelerate, which NumPy uses on macOS, can be limited in no other way.
    for variable in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    os.environ.setdefault("HTS_PY_SHOW_COMPILING", "1")
    redirect_caches()
    collect_seldom()
    atexit.register(gc.freeze)  # else Python spends its last third of a second collecting numba's objects
    if isinstance(sys.stdout, io.TextIOWrapper):
        if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
            sys.stdout.reconfigure(encoding="utf-8")  # a pipe or a file would get the legacy code page
        sys.stdout.reconfigure(errors="backslashreplace")  # names need not fit the terminal's encoding
    try:
        with writing_in("standard output"):  # whatever writes a file names it
            _run_command()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, DiskFullError) else 2)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        remedy = ". Mend that, and run the same command again." if error.strerror else ""
        print(f"Error: {where}{error.strerror or error}{remedy}", file=sys.stderr)
        sys.exit(1)
