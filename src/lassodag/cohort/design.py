"""Telling a cross of two strains from an outbred cohort, by the anchors alone."""

import numpy as np

_FEWEST_ANCHORS = 5
_FEWEST_SAMPLES = 20  # with fewer, any frequency could be a half
_MOST_ANCHORS = 4000
_DISTORTION = 0.03  # of a frequency, by selection and wrong calls
_BALANCED_SHARE = 0.8
_LINKED_SHARE = 0.2
_LINKED = 0.5  # a correlation that ancestry within a species hardly gives
_QUERIES = 200


def is_cross(genotypes: np.ndarray) -> bool:
    """Whether each allele is in half of the cohort, and the anchors are linked.

    Every variant of an F2, a backcross, inbred lines or haploid segregants splits evenly between
    the two parents. Outbred frequencies are spread out, whatever their ancestry or local linkage.
    """
    varying = np.flatnonzero(np.ptp(genotypes, axis=0))
    if len(varying) < _FEWEST_ANCHORS or len(genotypes) < _FEWEST_SAMPLES:
        return False
    calls = genotypes[:, varying[:: -(-len(varying) // _MOST_ANCHORS)]].astype(np.float32)
    calls -= calls.min(axis=0)
    calls /= calls.max(axis=0)
    samples, frequency, spread = len(calls), calls.mean(axis=0), calls.std(axis=0)
    balanced = np.abs(frequency - 0.5) < _DISTORTION + 2.5 * spread / np.sqrt(samples)
    if balanced.mean() < _BALANCED_SHARE:
        return False
    calls -= frequency
    calls /= spread * np.float32(np.sqrt(samples))
    queries = np.arange(0, calls.shape[1], -(-calls.shape[1] // _QUERIES))
    correlations = np.abs(calls[:, queries].T @ calls)
    correlations[np.arange(len(queries)), queries] = 0
    beyond_chance = np.tanh(np.sqrt(2 * np.log(100 * calls.shape[1]) / max(samples - 3, 1)))
    linked = correlations.max(axis=1) > max(_LINKED, beyond_chance)
    return bool(linked.mean() >= _LINKED_SHARE)
