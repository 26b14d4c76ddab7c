"""What run.sh does: install hts-py if needed, then run a recipe. Without bash: python tools/run.py [ARGUMENTS]"""

from __future__ import annotations

import os
import signal
import subprocess
import sys

from install import ROOT, Environment, exit_on_failure, install


def main(arguments: list[str]) -> None:
    environment = Environment(ROOT)
    with exit_on_failure():
        install(environment, [])
        # A front end's extra is installed only for a run that needs it.
        ask = [environment.program("python"), "-P", "-m", "hts_py.cli.extras", *arguments]
        for extra in subprocess.run(ask, stdout=subprocess.PIPE, text=True).stdout.split():
            environment.stamp([extra]).unlink(missing_ok=True)  # the package may have been removed since
            install(environment, [extra])
    command = [environment.program("hts-py"), "run", *arguments]
    if sys.platform == "win32":  # there, exec would give the prompt back at once
        signal.signal(signal.SIGINT, lambda number, frame: None)  # the run gets Ctrl-C too, and answers it
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
