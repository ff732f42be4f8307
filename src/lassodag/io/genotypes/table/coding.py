"""The interface of the ways in which tables write calls."""

from abc import ABC, abstractmethod

import numpy as np

SET_CODES = "Set cohort.genotype_codes to what each call means, as in {A: 0, H: 1, B: 2, U: null}"


class NotACallError(ValueError):
    """The cell at `index` is outside the coding. The message names it, and the remedy."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


class Coding(ABC):
    description: str
    by_variant = False  # whether a call has its meaning only among those of its variant

    @abstractmethod
    def decode(self, cells: list[str], alleles: tuple[str, str] = ("", "")) -> np.ndarray:
        """Dosages, with NaN for missing calls. `alleles` are REF and ALT, if they are known."""
