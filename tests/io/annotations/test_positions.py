import pytest
from support.cohort_files import notes

from lassodag.errors import InputError
from lassodag.io.annotations.positions import read_gene_positions, read_variant_positions
from lassodag.io.options import ReadOptions

FEATURE = "{}\tsource\t{}\t{}\t{}\t.\t+\t.\t{}\n"


def features(*rows):
    return "".join(FEATURE.format(*row) for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        "chr2\t1500000\t1700000\t7157\n",
        "2\t1500000\t1700000\t7157\n",
        "7157\t2\t1500001\t1700000\n",
        "7157\t2.0E+00\t1500001\t1.7E+06\n",
        "gene,chr,start,end\n7157,2,1.500001,1.7\n",
        "gene;chr;Start (kb);End (kb)\n7157;2;1500,001;1700,0\n",
        "Geneid\tChr\tStart\tEnd\n7157\t2;2\t1500001;1600000\t1500900;1700000\n",
        features(
            (2, "exon", 1500001, 1500900, 'gene_id "7157";'),
            (2, "exon", 1600000, 1700000, 'gene_id "7157";'),
        ),
        "##gff-version 3\n"
        + features(
            ("NC_02.1", "region", 1, 9000000, "ID=NC_02.1;chromosome=2;genome=chromosome"),
            ("NC_02.1", "gene", 1500001, 1700000, "ID=gene-7157;Name=TP53"),
            ("NC_02.1", "mRNA", 1500001, 1600000, "ID=rna-1;Parent=gene-7157"),
        )
        + "##FASTA\n>NC_02.1\nACGT\n",
    ],
)
def test_gene_positions(toy, text):
    spans = read_gene_positions(toy.save("genes", text), ReadOptions()).spans
    assert spans == {"7157": ("2", 1_500_001, 1_700_000)}


@pytest.mark.parametrize(
    ("name", "text", "warned"),
    [
        ("pmap.csv", "# physical map\nmarker,chr,pos\nm1,X,3.000123\nm2,X,4\n", False),
        ("map.csv", "marker,chr,pos\nm1,X,3.000123\nm2,X,4\n", True),
        ("map", "Locus\tChr\tcM\tMb\nm1\tX\t1.5\t3.000123\nm2\tX\t2\t4\n", False),
        ("map", "X m1 1.5 3000123\nX m2 2 4000000\n", False),
        ("map", "X 3000123 m1\nX 4e+06 m2\n", False),
    ],
)
def test_variant_positions(toy, name, text, warned):
    options = ReadOptions()
    places = read_variant_positions(toy.save(name, text), options)
    assert places == {"m1": ("X", 3_000_123), "m2": ("X", 4_000_000)}
    assert any("taken for Mbp" in note for _, note in options.log.notes) == warned


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("gmap.csv", "marker,chr,pos\nm1,1,3.5\n"),
        ("map.csv", "# genetic map (cM)\nmarker,chr,pos\nm1,1,3.5\n"),
        ("map.csv", "marker,chr,pos_cM\nm1,1,3.5\n"),
    ],
)
def test_a_genetic_map_is_refused(toy, name, text):
    with pytest.raises(InputError, match="Mbp"):
        read_variant_positions(toy.save(name, text), ReadOptions())


@pytest.mark.parametrize("kind", ["gtf", "gff3", "table"])
def test_an_annotation_by_id_serves_expression_by_symbol(toy, kind):
    forms = {
        "gtf": FEATURE.format(1, "gene", "{0}", 900, 'gene_id "E{0}.1"; gene_name "{1}";'),
        "gff3": FEATURE.format(1, "gene", "{0}", 900, "ID=gene:E{0};Name={1}"),
        "table": "E{0}\t{1}\t1\t{0}\t900\n",
    }
    text = "gene_id\tsymbol\tchr\tstart\tend\n" * (kind == "table")
    symbols = ["G0", "G1", "G2", "G3", "G4", "G5", "G5"]
    text += "".join(forms[kind].format(*pair) for pair in enumerate(symbols, 1))
    cohort = toy.cohort(gene_positions=toy.save("genes", text))
    assert cohort.positions["start"].tolist() == [1, 2, 3, 4, 5, 0]  # two genes share the last


def test_an_eqtl_table_by_id_serves_expression_by_symbol(toy, clean):
    table = toy.eqtls.rename(columns={"gene": "gene_name"}).assign(gene_id=list("abcdef"))
    assert list(toy.cohort(eqtls=table).anchors) == list(clean.anchors)


def test_a_chromosome_that_loses_every_gene_is_warned_of(toy):
    positions = toy.to_map()["gene_positions"].assign(chr=["1"] * 5 + ["chrX"])
    assert "No gene is left" not in notes(toy.read(gene_positions=positions)[1])
    _, account = toy.read(gene_positions=positions, eqtls=toy.eqtls[:5])
    assert "X had 1. The reasons: no eQTL listed (1)" in notes(account, "warning")
