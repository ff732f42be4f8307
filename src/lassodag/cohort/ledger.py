"""What the readers record as they go: counts, notes, dropped IDs and problems."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from lassodag.errors import InputError


@dataclass
class Ledger:
    counts: dict[str, object] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)  # level, message
    problems: list[str] = field(default_factory=list)
    dropped_genes: dict[str, str] = field(default_factory=dict)  # ID: reason
    dropped_samples: dict[str, str] = field(default_factory=dict)
    unanchored: dict[str, str] = field(default_factory=dict)  # gene: why it has no anchor
    tied_share: dict[str, float] = field(default_factory=dict)  # before covariates hide the ties
    eqtls: pd.DataFrame | None = None

    def info(self, message: str) -> None:
        self._note("info", message)

    def warn(self, message: str) -> None:
        self._note("warning", message)

    def _note(self, level: str, message: str) -> None:
        if (level, message) not in self.notes:
            self.notes.append((level, message))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Put off an InputError, so that the user hears of all problems at once."""
        try:
            yield
        except InputError as error:
            self.problems.append(str(error))

    def error(self) -> InputError:
        """All the problems so far, as one."""
        problems = list(dict.fromkeys(self.problems))
        if len(problems) == 1:
            return InputError(problems[0])
        listed = "".join(f"\n{number}. {text}" for number, text in enumerate(problems, 1))
        return InputError(f"The cohort has {len(problems)} problems:{listed}")


def examples(items: Iterable[object], most: int = 5) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    shown = ", ".join(text if len(text) <= 60 else text[:57] + "..." for text in texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown or "none"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
