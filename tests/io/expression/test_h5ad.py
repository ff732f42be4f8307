import sys

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from support.cohort_files import assert_same, notes

from lassodag import infer_causal, infer_network
from lassodag.cohort.frames import cohort_from_frames
from lassodag.errors import InputError


@pytest.fixture
def data(toy):
    return anndata.AnnData(toy.expression.T.rename_axis(columns=None))


def saved(toy, data):
    data.write_h5ad(toy.folder / "e.h5ad")
    return str(toy.folder / "e.h5ad")


@pytest.mark.parametrize("stored", [np.asarray, scipy.sparse.csr_matrix])
def test_a_file_and_an_object_give_the_cohort_of_the_table(toy, clean, data, stored):
    data.X = stored(data.X)
    assert_same(toy.cohort(expression=saved(toy, data)), clean)
    assert_same(cohort_from_frames(data, toy.genotypes.T), clean, but=["anchors"])


def test_inference_takes_an_anndata(toy, data):
    toy.expression.loc["G1"] += 3 * toy.expression.loc["G0"]
    data.X = toy.expression.T.to_numpy()
    edges = infer_network(data, order=list(toy.expression.index))
    pd.testing.assert_frame_equal(edges, infer_network(data.to_df(), order=list(data.var_names)))
    assert edges[["regulator", "target"]].to_numpy().tolist()[0] == ["G0", "G1"]


def test_layers_donors_symbols_and_positions(toy, clean, data):
    data.layers["normal"], data.X = data.X.copy(), -data.X
    data.obs["donor"], data.obs_names = toy.samples, [f"bulk{i}" for i in range(40)]
    data.var = data.var.assign(gene_symbols=list("abcdef"), chrom="chr2", start=5, end=9)
    path = saved(toy, data)
    cohort = toy.cohort(expression=path, expression_values="normal")
    assert_same(cohort, clean, but=["symbols"])
    assert (cohort.symbols[1], cohort.positions[1].tolist()) == ("b", ("2", 5, 9))
    with pytest.raises(InputError, match="that it has: X, normal"):
        toy.read(expression=path, expression_values="counts")


def test_a_donor_with_two_profiles_is_warned_of(toy, data):
    data.obs["donor_id"] = ["S01", *toy.samples[1:]]
    assert "S01: S00 = S01" in notes(toy.read(expression=saved(toy, data))[1], "warning")


@pytest.mark.parametrize("sign", ["barcodes", "donors"])
def test_single_cells_get_the_way_to_sum_them(toy, data, sign):
    if sign == "barcodes":
        data.obs_names = [f"AAACCTGAGCGTAGTG-{i}" for i in range(40)]
    else:
        data.obs["individual"] = ["a", "b"] * 20
    with pytest.raises(InputError, match=r"single cells.*Sum the counts"):
        toy.read(expression=saved(toy, data))
    with pytest.raises(InputError, match=r"single cells.*Sum the counts"):
        infer_network(data, order="refined")
    with pytest.raises(InputError, match=r"single cells.*Sum the counts"):
        infer_causal(data, toy.genotypes.T)


def test_single_cells_in_a_table(toy):
    cells = (toy.expression > 3).astype(int).add_prefix("AAACCTGAGCGTAGTG_")
    with pytest.raises(InputError, match=r"single cells.*Sum the counts"):
        toy.read(expression=cells)


def test_other_hdf5_a_cut_file_and_a_missing_package_are_named(toy, data, monkeypatch):
    with h5py.File(toy.folder / "other.h5", "w") as file:
        file["matrix"] = [1]
    with pytest.raises(InputError, match="HDF5 file, but not AnnData"):
        toy.read(expression=str(toy.folder / "other.h5"))
    path = saved(toy, data)
    with pytest.raises(InputError, match="cannot be read as AnnData"):
        toy.read(expression=toy.save("cut.h5ad", (toy.folder / "e.h5ad").read_bytes()[:3000]))
    monkeypatch.setitem(sys.modules, "anndata.io", None)
    with pytest.raises(InputError, match=r"lassodag\[anndata\]"):
        toy.read(expression=path)
