"""The settings that settle what a file leaves ambiguous."""

from dataclasses import dataclass, field

from lassodag.io.log import ReadLog


@dataclass(frozen=True)
class ReadOptions:
    """The config keys of the same names, and the log in which guesses are noted."""

    decimal: str = "auto"
    encoding: str | None = None
    sheet: str | None = None
    log: ReadLog = field(default_factory=ReadLog)
