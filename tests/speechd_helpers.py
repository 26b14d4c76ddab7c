"""A Speech Dispatcher of our own, in a home of its own, and a client for it. A benchmark uses these too."""

import os
import queue
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np


def user_environment(home):
    private = {"HOME": home, "XDG_RUNTIME_DIR": home / "run", "XDG_CONFIG_HOME": home / ".config"}
    private |= {"XDG_DATA_HOME": home / ".local/share", "XDG_CACHE_HOME": home / ".cache"}
    private |= {"PULSE_SERVER": f"unix:{home}/run/pulse/native", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
    return os.environ | {name: str(path) for name, path in private.items()} | {"LC_ALL": "C.UTF-8"}


def _start(command, environment, socket_path):
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    deadline = time.monotonic() + 120
    while not socket_path.exists():
        assert process.poll() is None and time.monotonic() < deadline, f"{command[0]} did not start"
        time.sleep(0.05)
    return process


class SoundCard:
    """A PulseAudio with no device. What is played to it in real time is recorded."""

    RATE = 16000

    def __init__(self, home):
        (home / "run").mkdir(mode=0o700, exist_ok=True)
        (home / "run/pulse/native").unlink(missing_ok=True)
        self.environment, self.pieces = user_environment(home), []
        modules = [f"module-null-sink rate={self.RATE} channels=1 norewinds=1", "module-native-protocol-unix"]
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *(f"--load={m}" for m in modules)]
        self.process = _start(command, self.environment, home / "run/pulse/native")
        command = ["parec", "--device=null.monitor", f"--rate={self.RATE}", "--channels=1", "--latency-msec=4"]
        self.recorder = subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE)
        self.recorder.stdout.read(64)  # from here on it hears everything
        threading.Thread(target=self._record, daemon=True).start()

    def _record(self):
        with self.recorder.stdout as recording:
            while data := recording.read(64):
                if any(data):
                    self.pieces.append((time.perf_counter(), np.frombuffer(data, "<i2")))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in (self.recorder, self.process):
            process.kill()
            process.wait()

    def take(self):
        """Waits until it is quiet. Returns the sound since the last call, less its gaps, and when each sample came."""
        time.sleep(0.1)
        while self.pieces and time.perf_counter() - self.pieces[-1][0] < 0.2:
            time.sleep(0.02)
        pieces, self.pieces = self.pieces or [(0, np.zeros(0))], []
        times = [np.full(len(samples), arrival) for arrival, samples in pieces]
        return np.concatenate([samples for _, samples in pieces]) / 32768, np.concatenate(times)


class Server:
    """It reads the speechd.conf in `home` or else the system's, as a user's would."""

    def __init__(self, home):
        self.card, self.address = SoundCard(home), home / "run/socket"
        self.address.unlink(missing_ok=True)
        self.environment = user_environment(home) | {"SPEECHD_ADDRESS": f"unix_socket:{self.address}"}
        flags = ["--run-single", "--timeout=0", "--communication-method=unix_socket", f"--socket-path={self.address}"]
        try:
            self.process = _start(["speech-dispatcher", *flags, f"--log-dir={home}"], self.environment, self.address)
        except BaseException:
            self.card.__exit__()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()  # its modules end when their input does
        self.process.wait()
        self.card.__exit__()


class Client:
    """Speaks SSIP. Events wait in `events`, as (time, name or mark)."""

    def __init__(self, server, module="hts-py"):
        self.socket, self.replies, self.events = socket.socket(socket.AF_UNIX), queue.Queue(), queue.Queue()
        self.socket.connect(str(server.address))
        threading.Thread(target=self._listen, daemon=True).start()
        self.set(CLIENT_NAME="test:test:main", NOTIFICATION="all on", LANGUAGE="en-US", PRIORITY="text")
        if module:
            self.set(OUTPUT_MODULE=module)

    def _listen(self):
        lines = []
        with self.socket, self.socket.makefile(encoding="utf-8") as incoming:
            for line in incoming:
                lines.append(line.rstrip("\n"))
                if line[3] == " " and line[0] == "7":
                    self.events.put((time.perf_counter(), lines[-2 if line.startswith("700") else -1][4:]))
                elif line[3] == " ":
                    self.replies.put(lines)
                lines = lines if line[3] == "-" else []

    def send(self, text):
        self.socket.sendall(f"{text}\r\n".encode())
        reply = self.replies.get(timeout=20)
        assert reply[-1][0] == "2", (text, reply)
        return [line[4:] for line in reply[:-1]]

    def set(self, **settings):
        for name, value in settings.items():
            self.send(f"SET self {name.upper()} {value}")

    def speak(self, text):
        self.send("SPEAK")
        self.send(f"{text}\r\n.")

    def until(self, *names):
        """The events up to one of these."""
        seen = [self.events.get(timeout=20)]
        while seen[-1][1] not in names:
            seen.append(self.events.get(timeout=20))
        return seen


class Resident:
    """The module by itself, spoken to as the server does."""

    def __init__(self, *voice_list, **options):
        command = [sys.executable, "-m", "hts_py", "speechd", "run", *voice_list]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        self.greeting = self.ask("INIT")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate(timeout=60)

    def send(self, text):
        self.process.stdin.write(f"{text}\n".encode(errors="surrogateescape"))
        self.process.stdin.flush()

    def read(self):
        lines = [self.process.stdout.readline()]
        while lines[-1][3:4] == b"-":
            lines.append(self.process.stdout.readline())
        assert lines[-1], "the module died"
        return [line[:-1] for line in lines]

    def ask(self, text):
        self.send(text)
        return b"\n".join(self.read()).decode()

    def set(self, **settings):
        assert self.ask("SET").startswith("203")
        assert self.ask("".join(f"{name}={value}\n" for name, value in settings.items()) + ".").startswith("203")

    def say(self, text, kind="SPEAK", interrupt=None, after=1):
        """The samples, each mark with the samples before it, and the last event. `interrupt` follows `after` events."""
        assert self.ask(kind).startswith("202")
        lines = "".join(f".{line}\n" if line.startswith(".") else f"{line}\n" for line in text.split("\n"))
        assert self.ask(f"{lines}.").startswith("200") and self.read() == [b"701 BEGIN"]
        data, marks, count = bytearray(), [], 0
        while (event := self.read())[-1][:3] in (b"700", b"705"):
            if event[-1] == b"705 AUDIO":
                first, *escaped = event[-2][len(b"705-AUDIO\0") :].split(b"}")
                piece = first + b"".join(bytes([part[0] ^ 32]) + part[1:] for part in escaped)
                assert b"705-num_samples=%d" % (len(piece) // 2) in event
                data += piece
            else:
                marks.append((event[0][4:].decode(), len(data) // 2))
            if (count := count + 1) == after and interrupt:
                self.send(interrupt)
        return np.frombuffer(data, "<i2") / 32768, marks, event[-1].decode()

    def resident_mib(self):
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20
