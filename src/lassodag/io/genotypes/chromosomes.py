"""The names that PLINK gives to the sex chromosomes, and those that annotations give."""

from collections.abc import Callable, Collection

_AFTER_THE_AUTOSOMES = ("X", "Y", "X", "MT")  # the third is XY, the pseudo-autosomal part of X
_PARTS_OF_X = ("XY", "PAR1", "PAR2")
_HUMAN_AUTOSOMES = 22  # which PLINK assumes unless it is told the species
_FEWEST_AUTOSOMES = 18  # a pig's; fewer are more likely a part of a genome
_KIN = (("X", "23", "25", *_PARTS_OF_X), ("Y", "24"), ("MT", "26"))


def kin_of(chromosome: str) -> tuple[str, ...]:
    """The names that it may have in another file. This is no proof: cattle have a real 23."""
    return next((names for names in _KIN if chromosome in names), (chromosome,))


def find_aliases(wanted: Collection[str], present: Callable[[], Collection[str]]) -> dict[str, str]:
    """The `wanted` name for each chromosome that is `present` under one of PLINK's.

    PLINK numbers X, Y, XY and MT on from the last autosome. Cattle have a real 23, so a number is
    renamed only if no gene is on it or beyond, and the genotypes go no further than MT's number.
    """
    if set(_AFTER_THE_AUTOSOMES).isdisjoint(wanted):
        return _for_numbered_genes(wanted, present)
    names = set(present())
    aliases = {part: "X" for part in _PARTS_OF_X if part in names and part not in wanted}
    if "X" not in names and (autosomes := _autosomes(wanted, names)):
        for number, name in enumerate(_AFTER_THE_AUTOSOMES, autosomes + 1):
            if str(number) in names and name not in names:
                aliases[str(number)] = name
    return {old: new for old, new in aliases.items() if new in wanted}


def _for_numbered_genes(
    wanted: Collection[str], present: Callable[[], Collection[str]]
) -> dict[str, str]:
    """It may be the genes that are on 23 and 24, and the variants on X and Y."""
    if _last_number(wanted) not in (23, 24) or _last_number(names := present()) > _HUMAN_AUTOSOMES:
        return {}
    return {old: new for old, new in (("X", "23"), ("Y", "24")) if old in names and new in wanted}


def _autosomes(wanted: Collection[str], names: Collection[str]) -> int | None:
    """How many autosomes PLINK counted, if the genotypes have numbers beyond them."""
    last_with_genes, last = _last_number(wanted), _last_number(names)
    if last_with_genes <= _HUMAN_AUTOSOMES < last <= _HUMAN_AUTOSOMES + 4:
        return _HUMAN_AUTOSOMES
    # Another species: trusted if every autosome has genes, and the genotypes go just past them.
    complete = all(str(number) in wanted for number in range(1, last_with_genes + 1))
    past = last_with_genes < last <= last_with_genes + 4 and last != _HUMAN_AUTOSOMES
    return last_with_genes if complete and past and last_with_genes >= _FEWEST_AUTOSOMES else None


def _last_number(names: Collection[str]) -> int:
    return max((int(name) for name in names if name.isdecimal() and len(name) < 3), default=0)
