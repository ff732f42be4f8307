"""The settings that settle what a file leaves ambiguous."""

from dataclasses import dataclass, field

from lassodag.cohort.ledger import Ledger


@dataclass(frozen=True)
class ReadOptions:
    """The config keys of the same names, and the ledger in which guesses are noted."""

    decimal: str = "auto"
    encoding: str | None = None
    sheet: str | None = None
    ledger: Ledger = field(default_factory=Ledger)
