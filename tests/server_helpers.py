"""A speech server of our own, on ports that are free. A benchmark uses it too."""

import re
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace


@contextmanager
def serving(*flags):
    command = [sys.executable, "-m", "hts_py", "serve", "--port=0", *map(str, flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = ""
            while "Serving" not in said:
                line = process.stdout.readline()
                assert line, f"the server ended after {said!r}"
                said += line
            ports = {scheme: int(port) for scheme, port in re.findall(r"(\w+)://127.0.0.1:(\d+)", said)}
            address = f"http://127.0.0.1:{ports['http']}"
            yield SimpleNamespace(process=process, port=ports["http"], wyoming_port=ports.get("tcp"), address=address)
        finally:
            process.terminate()
