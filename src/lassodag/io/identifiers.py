"""Matching the IDs of genes and samples between files that spell them differently."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from lassodag.errors import InputError
from lassodag.io.log import ReadLog
from lassodag.phrases import counted, examples

# Only these prefixes: RP11-34P13.7 and RP11-34P13.8 are two genes.
_VERSION = re.compile(r"^(ENS[A-Z]*\d+|[NX][MR]_\d+)\.\d+")
_PLINK_FAMILY = re.compile(r"^0_|^(.+)_(?=\1$)")
_R_PREFIX = re.compile(r"^X(?=\d)")


def match_genes(
    names: Iterable[str], genes: Sequence[str], symbols: Mapping[str, str]
) -> dict[str, str]:
    """The gene that each name means: by its ID, in another version or case, or its symbol."""
    names = set(names)
    matched = _match(names, genes, (str, _unversioned, str.casefold))
    taken, uses = set(matched.values()), Counter(symbols.values())
    for gene, symbol in symbols.items():
        if symbol in names and uses[symbol] == 1 and gene not in taken:
            matched.setdefault(symbol, gene)
    return matched


def match_samples(names: Iterable[str], samples: Iterable[str]) -> dict[str, str]:
    """The sample that each name means, allowing for case and for what PLINK and R do to IDs."""
    return _match(names, samples, (str, str.casefold, _without_family, _as_in_r))


def note_inexact(matched: Mapping[str, str], path: str, noun: str, log: ReadLog) -> None:
    if pairs := sorted(f"{name} = {known}" for name, known in matched.items() if name != known):
        log.info(
            f"{path}: {counted(len(pairs), noun)} matched under another spelling "
            f"({examples(pairs, 2)})."
        )


def refuse_repeats(ids: Iterable[str], source: str, noun: str) -> None:
    if repeated := sorted(name for name, count in Counter(ids).items() if count > 1):
        raise InputError(
            f"{source} has a {noun} more than once: {examples(repeated)}. Keep one of each, or "
            "give them IDs of their own."
        )


def _match(
    names: Iterable[str], known: Iterable[str], forms: Iterable[Callable[[str], str]]
) -> dict[str, str]:
    """Try ever looser forms on what is left, and pair only IDs that are alone in their form."""
    names, known = set(names), set(known)
    matched: dict[str, str] = {}
    for form in forms:
        if not (names and known):
            break
        ours, theirs = _alone_in_form(names, form), _alone_in_form(known, form)
        pairs = {name: theirs[key] for key, name in ours.items() if key in theirs}
        matched |= pairs
        names -= pairs.keys()
        known -= set(pairs.values())
    return matched


def _alone_in_form(ids: set[str], form: Callable[[str], str]) -> dict[str, str]:
    keys = {name: form(name) for name in ids}
    uses = Counter(keys.values())
    return {key: name for name, key in keys.items() if uses[key] == 1}


def _unversioned(gene: str) -> str:
    return _VERSION.sub(r"\1", gene)


def _without_family(sample: str) -> str:
    return _PLINK_FAMILY.sub("", sample).casefold()


def _as_in_r(sample: str) -> str:
    return re.sub(r"[^\w.]", ".", _without_family(_R_PREFIX.sub("", sample)))
