"""What the readers record as they go: counts, notes and problems."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from lassodag.errors import InputError


@dataclass
class ReadLog:
    counts: dict[str, object] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)  # level, message
    problems: list[str] = field(default_factory=list)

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
