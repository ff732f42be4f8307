"""The purposes of an eQTL table's columns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    gene: int
    variant: int | None  # None: variants are known by their place
    significance: int | None = None  # None: every row counts
    nominal: int | None = None  # ranks the variants of a gene that share a gene-level value
    has_header: bool = True
    score: int | None = None  # ranks those that still tie
    by_size: bool = False  # the score's sign says nothing of its strength
    standard_error: int | None = None  # by which the score is divided
    logged: frozenset[int] = frozenset()  # the columns that hold -log10 p
    other_gene: int | None = None
    symbol: int | None = None
    other_id: int | None = None
    chromosome: int | None = None
    position: int | None = None
    ref: int | None = None
    alt: int | None = None
    distance: int | None = None
    gene_chromosome: int | None = None
    cis_or_trans: int | None = None

    def purposes(self) -> dict[str, int]:
        """The columns that are read."""
        columns = {
            "gene": self.gene,
            "variant": self.variant,
            "significance": self.significance,
            "nominal p": self.nominal,
            "score": self.score,
            "its standard error": self.standard_error,
            "other gene ID": self.other_gene,
            "symbol": self.symbol,
            "other variant ID": self.other_id,
            "chromosome": self.chromosome,
            "position": self.position,
            "REF": self.ref,
            "ALT": self.alt,
            "distance": self.distance,
            "gene's chromosome": self.gene_chromosome,
            "cis or trans": self.cis_or_trans,
        }
        return {purpose: column for purpose, column in columns.items() if column is not None}
