"""What is recorded while a cohort is put together, for its account."""

from dataclasses import astuple, dataclass, field
from typing import Any

import pandas as pd

from lassodag.io.log import Reading, ReadLog


@dataclass
class CohortLog(ReadLog):
    dropped_genes: dict[str, str] = field(default_factory=dict)  # ID: reason
    dropped_samples: dict[str, str] = field(default_factory=dict)
    unanchored: dict[str, str] = field(default_factory=dict)  # gene: why it has no anchor
    tied_share: dict[str, float] = field(default_factory=dict)  # before covariates hide the ties
    chromosome_of: dict[str, str] = field(default_factory=dict)  # the genes that were wanted
    eqtls: pd.DataFrame | None = None

    def as_record(self) -> dict[str, Any]:
        """For JSON, before the genes have anchors."""
        return vars(self) | {
            "counts": {item: str(value) for item, value in self.counts.items()},
            "readings": [astuple(reading) for reading in self.readings.values()],
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "CohortLog":
        log = cls(**record)
        log.notes = [(level, message) for level, message in record["notes"]]
        readings = (Reading(*cells) for cells in record["readings"])
        log.readings = {(reading.role, reading.file): reading for reading in readings}
        return log
