"""The settings that settle what a file leaves ambiguous."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from lassodag.io.log import ReadLog
from lassodag.io.pace import Pace

NamedColumns = Mapping[str, str | int | None]  # by purpose: a header, or a number from 1


@dataclass(frozen=True)
class ReadOptions:
    """The config keys of the same names, and the log in which guesses are noted."""

    decimal: str = "auto"
    encoding: str | None = None
    sheet: str | None = None
    log: ReadLog = field(default_factory=ReadLog)
    samples_in: str = "auto"
    regulators_in: str = "auto"
    expression_values: str | None = None
    missing_value_codes: Sequence[float | str] | None = None
    covariate_categories: Sequence[str] | None = None
    missing_call_codes: Sequence[float | str] | None = None
    genotype_codes: Mapping[str, float | None] | None = None
    pace: Pace = field(default_factory=Pace)
    id_columns: NamedColumns = field(default_factory=dict)
    sample_map_columns: NamedColumns = field(default_factory=dict)
    prior_columns: NamedColumns = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Mapping[str, Any], log: ReadLog) -> "ReadOptions":
        keys = (key.name for key in fields(cls) if key.name in settings)
        return cls(log=log, **{key: settings[key] for key in keys})

    @property
    def missing_numbers(self) -> list[float]:
        return [code for code in self.missing_value_codes or () if not isinstance(code, str)]

    @property
    def missing_words(self) -> set[str]:
        return {code.casefold() for code in self.missing_value_codes or () if isinstance(code, str)}
