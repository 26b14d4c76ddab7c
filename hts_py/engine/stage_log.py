"""A stage's log: to its file and to the observer."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hts_py.engine.observer import Observer
from hts_py.files import write_atomically


class _StageLog(logging.Handler):
    def __init__(self, path: Path, observer: Observer) -> None:
        super().__init__()
        self.path, self.observer = path, observer
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        warning = record.levelno >= logging.WARNING
        level = "WARNING " if warning else ""
        self.lines.append(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {level}{record.getMessage()}\n")
        self.observer.message(record.getMessage(), warning=warning)
        with suppress(OSError), self.path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(self.lines[-1])


@contextmanager
def logging_to(path: Path, observer: Observer) -> Iterator[_StageLog]:
    write_atomically(path, "")
    handler, logger = _StageLog(path, observer), logging.getLogger("hts_py")
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield handler
    except Exception as error:
        logger.info("stopped: %s", error)
        raise
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
