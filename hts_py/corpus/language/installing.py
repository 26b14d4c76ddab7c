"""The extra that a corpus's front end needs. run.sh installs it, and commands that come before a run must too."""

import importlib.util
import subprocess
import sys
from pathlib import Path

from hts_py.corpus.language import choose_source
from hts_py.corpus.language.front_ends import TextSettings
from hts_py.corpus.layouts import Listing
from hts_py.errors import InputError
from hts_py.text.espeak.engine import engines, forget_engines
from hts_py.text.mandarin import pinyin

CHECKOUT = Path(__file__).parents[3]


def missing_extra(front_end: str) -> str:
    """Empty if it needs none, or has it."""
    if front_end == "espeak" and not next(engines(), None):
        return "espeak"
    return "zh" if front_end == "mandarin" and not pinyin.is_installed() else ""


def install_as_for_training(listing: Listing, settings: TextSettings) -> None:
    """Only in the environment that run.sh made. In any other, training would install nothing either."""
    installer = CHECKOUT / "tools" / "install.py"
    if not installer.is_file() or Path(sys.prefix).resolve() != (CHECKOUT / ".venv").resolve():
        return
    extra = missing_extra(choose_source(listing, settings).front_end)
    if not extra or (extra == "espeak" and importlib.util.find_spec("espeakng_loader")):
        return
    if subprocess.run([sys.executable, installer, extra], stdout=subprocess.DEVNULL).returncode:
        raise InputError(
            f"training will read this text with the extra {extra}, which could not be installed. Mend the fault "
            "above, or choose another front end, as with --set corpus.front_end=letters."
        )
    importlib.invalidate_caches()
    forget_engines()
