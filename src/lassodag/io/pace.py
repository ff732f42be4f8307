"""Long reads: they report their progress, and a check cuts them short."""

import logging
import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

Item = TypeVar("Item")

CHECK_SECONDS = 12
_SECONDS_BETWEEN_REPORTS = 10


class Progress:
    """Says now and then how far a long read has come."""

    def __init__(self, path: str) -> None:
        self._name, self._last = Path(path).name, time.monotonic()

    def report(self, done: int, unit: str) -> None:
        if (now := time.monotonic()) - self._last >= _SECONDS_BETWEEN_REPORTS:
            self._last = now
            logging.getLogger("lassodag.progress").info(f"{self._name}: read {done:,} {unit}")


@dataclass
class Pace:
    """The time that is left for all passes through genotypes and eQTLs."""

    seconds: float = math.inf
    cut_short: set[str] = field(default_factory=set)  # the files that were not read to their end

    @contextmanager
    def sharing(self, share: float) -> Iterator[None]:
        """Hold back all but that share of the time."""
        held = (1 - share) * self.seconds if math.isfinite(self.seconds) else 0
        self.seconds -= held
        try:
            yield
        finally:
            self.seconds += held

    def follow(self, items: Iterable[Item], path: str, unit: str, every: int) -> Iterator[Item]:
        """The items, until the time is spent. The first `every` always come."""
        progress, start = Progress(path), time.monotonic()
        try:
            for count, item in enumerate(items):
                if count % every == 0 and count:
                    if time.monotonic() - start > self.seconds:
                        self.cut_short.add(path)
                        return
                    if unit:  # else the items come from a reader that reports
                        progress.report(count, unit)
                yield item
        finally:
            self.seconds -= time.monotonic() - start
