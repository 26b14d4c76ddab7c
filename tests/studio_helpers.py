"""A running `hts-py record`, and takes to send it."""

import http.client
import io
import json
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import soundfile
from helpers import COMMAND


@dataclass
class Recorder:
    address: str
    folder: Path
    process: subprocess.Popen

    @property
    def port(self):
        return urlsplit(self.address).port

    def ask(self, path, body=None, headers=None):
        """The status and the body. A path that starts with / is sent without the token."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        whole = path if path.startswith("/") else urlsplit(self.address).path + path
        connection.request("GET" if body is None else "POST", whole, body, headers or {})
        response = connection.getresponse()
        content = response.read()
        connection.close()
        return response.status, json.loads(content) if "json" in response.getheader("Content-Type") else content


@contextmanager
def recording(folder, *flags):
    command = [*COMMAND, "record", str(folder), "--no-browser", "--nj=1", *map(str, flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Recorder(next(line.strip() for line in process.stdout if line.startswith("http")), folder, process)
        finally:
            process.terminate()
            try:
                process.communicate(timeout=30)
            finally:
                process.kill()


def in_a_room(samples, rate=16000, seed=0):
    """Speech at 16-bit scale, with half a second of a quiet room at each end."""
    padded = np.pad(samples, rate // 2)
    return padded + 3 * np.random.default_rng(seed).standard_normal(len(padded))


def upload(samples, rate=16000):
    """As the page sends it."""
    buffer = io.BytesIO()
    soundfile.write(buffer, samples / 32768, rate, "FLOAT", format="WAV")
    return buffer.getvalue()
