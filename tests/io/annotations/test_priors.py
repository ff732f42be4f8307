import pytest
from support.cohort_files import notes, reasons

from lassodag.errors import InputError
from lassodag.io.annotations.gene_lists import read_gene_list, read_gene_order
from lassodag.io.annotations.priors import read_edge_list

NO_GENOTYPES = {"genotypes": None, "eqtls": None}


@pytest.mark.parametrize(
    "text",
    [
        "B\nNA\n=A1\n",
        "# chosen by hand\nGene\r\nB\r\n\r\nNA \r\n'=A1",
        "B, NA, =A1\n",
        '"","x"\n"1","B"\n"2","NA"\n"3","=A1"\n',
        "score\tgene\n1\tB\n2\tNA\n3\t=A1\n",
    ],
)
def test_gene_lists(toy, text):
    assert list(read_gene_list(toy.save("list", text))) == ["B", "NA", "=A1"]


def test_an_order_follows_its_positions_and_has_no_repeats(toy):
    assert list(read_gene_order(toy.save("list", "gene\tposition\nA\t10\nB\t9\n"))) == ["B", "A"]
    with pytest.raises(InputError, match="more than one place for A"):
        read_gene_order(toy.save("list", "A\nB\nA\n"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("edges", "B C\nA B\nA B\n"),
        ("edges", "weight,Target,TF\n1,B,A\n2,C,B\n"),
        ("edges", '"from" "to"\n"1" "A" "B"\n"2" "B" "C"\n'),
        ("edges.sif", "A\tactivates\tB\nB\tinhibits\tC\n"),
    ],
)
def test_edge_lists(toy, name, text):
    assert read_edge_list(toy.save(name, text)) == [("A", "B"), ("B", "C")]


def test_a_supplied_order_needs_no_genotypes(toy):
    order = toy.save("order", "G4\nabsent\nG0\nG2\n")
    cohort, account = toy.read(**NO_GENOTYPES, gene_order=order)
    assert list(cohort.genes[cohort.gene_order]) == ["G4", "G0", "G2"]
    assert set(reasons(account.genes)) == {"G1", "G3", "G5"}
    assert "1 gene not in the expression (absent)" in notes(account)

    cohort, account = toy.read(**NO_GENOTYPES, gene_order=order, keep_unanchored=True)
    assert list(cohort.gene_order) == [4, 0, 2]
    assert list(account.genes["status"]) == ["kept", "target only"] * 3


def test_a_prior_keeps_its_edges_between_usable_genes(toy):
    toy.expression.loc["G1"] = 0
    prior = toy.save("prior", "G5 G0\nG5 G1\nG0 G3\nG3 absent\n")
    cohort = toy.cohort(**NO_GENOTYPES, prior=prior)
    assert cohort.genes[cohort.prior_edges].tolist() == [["G0", "G3"], ["G5", "G0"]]


@pytest.mark.parametrize(
    ("text", "cycle"),
    [
        ("G0 G1\nG1 G2\nG2 G3\nG3 G1\n", "G1 -> G2 -> G3 -> G1"),
        ("G0 G1\nG1 G0\n", "G0 -> G1 -> G0"),
    ],
)
def test_a_cycle_is_shown(toy, text, cycle):
    with pytest.raises(InputError, match=f"has a cycle: {cycle}\\."):
        toy.read(**NO_GENOTYPES, prior=toy.save("prior", text))


def test_with_regulators_genes_need_no_anchor(toy):
    cohort = toy.cohort(eqtls=toy.eqtls[:2], regulators=toy.save("tfs", "G1\nG4\n"))
    assert list(cohort.genes[cohort.regulators]) == ["G1", "G4"]
    assert list(cohort.anchors) == ["rs0", "rs1", "", "", "", ""]


def test_genes_to_keep_may_be_symbols(toy):
    named = toy.expression.assign(gene_name=["a", "b", "c", "d", "twice", "twice"])
    cohort = toy.cohort(expression=named, genes=toy.save("keep", "d\nG0\ntwice\n"))
    assert (list(cohort.genes), list(cohort.symbols)) == (["G0", "G3"], ["a", "d"])
