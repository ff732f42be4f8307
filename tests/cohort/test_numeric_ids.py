"""IDs that are numbers, beside row numbers or stripped of their zeros."""

import pytest
from support.cohort_files import Toy, notes

from lassodag.errors import InputError
from lassodag.io.annotations.gene_lists import read_gene_list, read_gene_order
from lassodag.io.annotations.pairs import read_gene_pairs
from lassodag.io.annotations.positions import read_gene_positions, read_variant_positions
from lassodag.io.annotations.priors import read_edge_list
from lassodag.io.options import ReadOptions

IDS = ["1017", "679", "3", "25", "7157"]
COUNTERS = {  # the header of the row numbers, and each row's
    "R": ('"",', lambda row: f'"{row + 1}",'),
    "pandas": (",", lambda row: f"{row},"),
    "readr": ("...1,", lambda row: f"{row + 1},"),
    "saved twice": ('"",X,', lambda row: f"{row + 1},{row + 1},"),
    "no header": (None, lambda row: f"{row + 1},"),
}


@pytest.fixture(params=COUNTERS)
def numbered(request, tmp_path):
    corner, number = COUNTERS[request.param]

    def save(header, rows):
        lines = [number(row) + cells for row, cells in enumerate(rows)]
        path = tmp_path / "table.csv"
        path.write_text("\n".join(lines if corner is None else [corner + header, *lines]) + "\n")
        return str(path)

    return save


@pytest.mark.parametrize("header", ["x", "entrezgene_id"])
def test_row_numbers_are_not_listed_genes(numbered, header):
    assert list(read_gene_list(numbered(header, IDS))) == IDS
    assert list(read_gene_order(numbered(header, IDS))) == IDS


@pytest.mark.parametrize("header", ["x", "entrezgene_id"])
def test_row_numbers_have_no_positions(numbered, header):
    path = numbered(f"{header},chr,start,end", [f"{i},2,{i}000,{i}900" for i in IDS])
    spans = read_gene_positions(path, ReadOptions()).spans
    assert spans == {i: ("2", int(f"{i}000"), int(f"{i}900")) for i in IDS}
    path = numbered(f"{header},chr,pos", [f"{i},2,{i}000" for i in IDS])
    assert read_variant_positions(path, ReadOptions()) == {i: ("2", int(f"{i}000")) for i in IDS}


def test_row_numbers_are_in_no_pair(numbered):
    edges = [(gene, f"{gene}1") for gene in IDS]
    path = numbered("a,b", map(",".join, edges))
    assert read_edge_list(path) == sorted(edges)
    pairs = read_gene_pairs(
        path, ReadOptions(), lambda names: {name: int(name) for name in names if name.isdecimal()}
    )
    assert pairs.tolist() == sorted([int(a), int(b)] for a, b in edges)


@pytest.mark.parametrize(
    ("text", "genes", "warns"),
    [
        (",logFC\n1017,0.5\n679,1.5\n", ["1017", "679"], False),
        (",logFC\n1,0.5\n2,1.5\n", ["1", "2"], False),
        (",entrezgene_id\n2,1017\n5,679\n", ["1017", "679"], False),
        (",x\n2,1017\n5,679\n", ["2", "5"], True),
    ],
)
def test_row_names_may_be_genes(toy, text, genes, warns):
    options = ReadOptions()
    assert list(read_gene_list(toy.save("genes.csv", text), options)) == genes
    assert any("row numbers" in message for _, message in options.log.notes) == warns


def test_a_list_that_mostly_misses_draws_a_warning(toy):
    missing = toy.read(genes=toy.save("genes.txt", "G0\nG1\nH2\nH3\n"))[1]
    assert "keeps 2 of the 6 genes, though it lists 4" in notes(missing, "warning")
    assert "keeps" not in notes(toy.read(genes=toy.save("genes.txt", "G0\nG1\n"))[1])


def test_lost_zeros_are_pointed_out_and_samples_counted_once(tmp_path):
    toy = Toy.make(tmp_path)
    toy.expression.columns = [f"{number:02}" for number in range(1, 41)]
    toy.genotypes.columns = [str(number) for number in range(1, 41)]
    account = toy.read()[1]
    assert "9 would match (01 = 1, 02 = 2" in notes(account, "warning")
    summary = dict(account.summary.to_numpy())
    assert (summary["samples"], summary["samples dropped"]) == ("31", "9")
    with pytest.raises(InputError, match=r"40 would match \(001 = 1"):
        toy.read(expression=toy.expression.add_prefix("0"))
