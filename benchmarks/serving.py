"""`hts-py serve` under 20 clients at a time: 10,000 requests, some faulty and some abandoned, and its memory."""

import http.client
import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from server_helpers import serving

SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()
CLIENTS, ROUNDS = 20, 5


def ask(port: int, number: int) -> str:
    choose = random.Random(number)
    kind = choose.choices(["whole", "abandoned", "faulty"], [16, 1, 3])[0]
    words = [*choose.sample(choose.choice(SENTENCES).split(), 2), "".join(choose.choices("aeiostnrkl", k=4))]
    body = {
        "input": " ".join(words),
        "response_format": choose.choice(["wav", "pcm", "mp3", "opus", "flac"]),
        "speed": 2,
    }
    if kind == "abandoned":
        body["input"] = " ".join(choose.sample(SENTENCES, 4))
    elif kind == "faulty":
        body |= choose.choice([{"input": "x" * 5000}, {"speed": 9}, {"input": "<speak>a"}, {"input": None}])
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
    connection.request("POST", "/v1/audio/speech", json.dumps(body), {"Content-Type": "application/json"})
    response = connection.getresponse()
    size = len(response.read(100 if kind == "abandoned" else None))
    connection.close()
    assert response.status == (400 if kind == "faulty" else 200) and size, (body, response.status)
    return kind


def main(requests: int) -> None:
    with serving() as server, ThreadPoolExecutor(CLIENTS) as clients:
        process, began = psutil.Process(server.process.pid), time.perf_counter()
        for start in range(0, requests, size := requests // ROUNDS):
            kinds = Counter(clients.map(partial(ask, server.port), range(start, start + size)))
            print(
                f"After {start + size} requests and {time.perf_counter() - began:.0f} s: "
                f"{process.memory_info().rss / 2**20:.0f} MiB, {process.num_threads()} threads, {dict(kinds)}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
