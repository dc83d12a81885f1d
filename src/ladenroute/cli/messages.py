"""Plain text for people. It never passes through markup, so users' text stays text."""

import io
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress


def tell(message: str) -> None:
    with suppress(OSError):  # A closed terminal must not cost a solve its route.
        print(message, file=sys.stderr)


def print_facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    for heading, fact in facts.items():
        print(f"{heading:<{width}}  {fact}")


def tolerate_any_encoding() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Warning: {record.getMessage()}")


@contextmanager
def notes_on_stderr() -> Iterator[None]:
    log, handler = logging.getLogger("ladenroute"), _Notes()
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
