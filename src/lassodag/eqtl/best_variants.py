"""What mapping finds in one stretch of the genome, before any threshold."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from lassodag.storage import load_arrays, save_arrays

COLUMNS: dict[str, Any] = {
    "gene": str,
    "variant": str,
    "position": int,
    "missing_calls": float,
    "variants_tested": int,
    "p": float,
    "p_gene": float,
    "uncertain_calls": float,
}
_KIND = "best_variants"


@dataclass(frozen=True)
class BestVariants:
    table: pd.DataFrame  # COLUMNS, for each gene with a usable variant in its window
    calls: np.ndarray  # a row for each of the table's
    variants: int  # usable ones, without those that an earlier stretch counts

    def save(self, path: str | Path) -> None:
        columns = {name: np.array(self.table[name].tolist(), COLUMNS[name]) for name in COLUMNS}
        save_arrays(path, _KIND, calls=self.calls, variants=self.variants, **columns)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        arrays = load_arrays(path, _KIND)
        table = pd.DataFrame({name: arrays[name] for name in COLUMNS})
        return cls(table, arrays["calls"], int(arrays["variants"]))
