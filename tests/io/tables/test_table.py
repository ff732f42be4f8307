import bz2
import gzip
import lzma

import pyarrow as pa
import pytest

from lassodag.errors import InputError
from lassodag.io import limits
from lassodag.io.options import ReadOptions
from lassodag.io.tables.table import Table

TEXT = "gene\ta\tb\nGé\t1.5\t-2\nNA\t0.25\t1234.5\n001\t3\t4e-2\n"
GERMAN = TEXT.replace("\t", ";").replace(".", ",")
SAVED_AS = {
    "commas": TEXT.replace("\t", ","),
    "semicolons and decimal commas": GERMAN,
    "spaces": TEXT.replace("\t", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "a declared separator": "sep=;\n" + GERMAN,
    "thousands commas": TEXT.replace("1234", "1,234"),
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u00a0234"),
    "a typographic minus": TEXT.replace("-2\nNA", "−2\nNA"),
    "BOM": "\ufeff" + TEXT,
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "cp1252": TEXT.encode("cp1252"),
    "split accents": TEXT.replace("é", "e\u0301"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "stray spaces": TEXT.replace("\t", " \t "),
    "a title": "Liver, second batch\n\n" + TEXT,
    "a title padded by a spreadsheet": "Liver\t\t\n\t\t\n" + TEXT,
    "a title over spaces": "Liver samples of the second batch\n" + TEXT.replace("\t", " "),
    "export details": "Exported by\tlab\nDate\ttoday\n\n" + TEXT,
    "comments": "# made\tby\thand\n" + TEXT + "# the end\n",
    "a header behind #": "## version 2\n#" + TEXT,
    "empty rows": TEXT.replace("\nNA", "\n\n\t\t\n  \nNA") + "\t\t\n",
    "trailing separators": TEXT.replace("\n", "\t\n"),
    "joined chunks": TEXT.replace("\nNA", "\ngene\ta\tb\nNA"),
    "R's header": TEXT.removeprefix("gene\t"),
    "R's header, trailing separators": TEXT.removeprefix("gene\t").replace("\n", "\t\n"),
    "full-width digits": TEXT.replace("0.25", "０．２５"),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "zstd": pa.compress(TEXT.encode(), "zstd", asbytes=True),
}


def parsed(path, **options):
    table = Table(path, ReadOptions(**options))
    return table.header[1:], {
        row[1][0]: table.numbers(row, slice(1, None)).tolist() for row in table.rows()
    }


@pytest.mark.parametrize("way", SAVED_AS)
def test_text_as_people_save_it(toy, way):
    values = {"Gé": [1.5, -2], "NA": [0.25, 1234.5], "001": [3, 0.04]}
    assert parsed(toy.save("table", SAVED_AS[way])) == (["a", "b"], values)


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("g\ta\nx\t1,234\ny\t987\n", 1234, 1.234), ("g;a\nx;1.234\ny;987\n", 1.234, 1234)],
)
def test_an_ambiguous_number_names_the_key_that_settles_it(toy, text, point, comma):
    path = toy.save("table", text)
    with pytest.raises(InputError, match=r"line 2, column a: .*cohort\.decimal"):
        parsed(path)
    assert parsed(path, decimal="point")[1]["x"] == [point]
    assert parsed(path, decimal="comma")[1]["x"] == [comma]


def test_a_stated_decimal_comma_makes_points_group_thousands(toy):
    text = "g\ta\nx\t1.234\ny\t987\n"
    assert parsed(toy.save("tabs", text), decimal="comma")[1]["x"] == [1234]
    assert parsed(toy.save("commas", text.replace("\t", ",")), decimal="comma")[1]["x"] == [1.234]


def test_a_guessed_code_page_is_noted_and_can_be_set(toy):
    path = toy.save("table", TEXT.replace("Gé", "Ген").encode("cp1251"))
    options = ReadOptions()
    Table(path, options)
    assert "cohort.encoding" in options.log.notes[0][1]
    assert "Ген" in parsed(path, encoding="cp1251")[1]
    with pytest.raises(InputError, match="not an encoding"):
        parsed(path, encoding="martian")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (TEXT + "G9\t1\n", "line 5: the row that starts with 'G9' has 2 cells"),
        (TEXT + "G9\t1\t2\t3\n", "line 5: .* has 4 cells"),
        (TEXT + "G9\tlow\t2\n", "line 5, column a: 'low' is not a number"),
        (TEXT + "G9\t1,5\t2\n", "line 5, column a: '1,5' does not use the decimal point"),
        (gzip.compress(TEXT.encode())[:-12], "truncated or damaged"),
        (b"\x89HDF\r\n\x1a\n\x00\x00\x08\x04", "it is an HDF5 file"),
        (b"PK\x03\x04 and no more", "damaged workbook"),
        (b"PAR1 and no more", "not a plain Parquet"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "bytes",
)
def test_damage_is_named(toy, content, message):
    with pytest.raises(InputError, match=message):
        parsed(toy.save("table", content))


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("MAX_LINE_BYTES", "a" * 5000, "has a line of over"),
        ("MAX_SKIPPED_LINES", "\n" * 5000 + TEXT, "empty or comment lines"),
        ("MAX_SKIPPED_LINES", TEXT + "G\t1\t2\n" * 80 + "#\n" * 5000, "empty or comment lines"),
    ],
    ids=["line", "above", "below"],
)
def test_limits_hold_after_decompression(toy, monkeypatch, limit, content, message):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match=message):
        parsed(toy.save("table.gz", gzip.compress(content.encode())))


def test_the_size_limit_counts_decompressed_bytes(toy):
    path = toy.save("table.gz", gzip.compress((TEXT + "G\t1\t2\n" * 1000).encode()))
    with pytest.raises(InputError, match="which is the limit"):
        list(Table(path, ReadOptions(), max_bytes=2000).rows())


def test_a_quoted_cell_may_span_lines_and_rows_keep_their_numbers(toy):
    table = Table(toy.save("table", GERMAN.replace("Gé", '"two\nlines; one cell"')), ReadOptions())
    genes = {line: cells[0] for line, cells in table.rows()}
    assert genes == {2: "two lines; one cell", 4: "NA", 5: "001"}


@pytest.mark.parametrize(
    "text",
    [
        'gene\tnote\ta\nA\tx\t1\nB\t"cut\t2\nC\ty\t3\nD\t"cut\t4\nE\tz\t5\n',
        'gene,a,note\nA,1,x\nB,2,"cut\nC,3,y\nD,4,z\n',
        'gene\nA\n"B\nC\nD\n',
    ],
    ids=["two", "last column", "list"],
)
def test_a_stray_quote_does_not_swallow_the_rows_below(toy, text):
    with pytest.raises(InputError, match="line 3: a quote is not closed"):
        list(Table(toy.save("table", text), ReadOptions()).rows())


@pytest.mark.parametrize("mark", "\t,; ")
def test_an_endless_line_is_refused_before_it_is_split(toy, monkeypatch, mark):
    path = toy.save("table", f"ab{mark}" * 1_100_000)
    monkeypatch.delattr("lassodag.io.tables.layout.split_cells")
    with pytest.raises(InputError, match="line of over 1,000,000 cells"):
        Table(path, ReadOptions())


def test_a_bgzf_file_cut_between_blocks_is_refused(toy):
    def block(content):
        packed = gzip.compress(content)[10:]
        size = (len(packed) + 17).to_bytes(2, "little")
        return bytes.fromhex("1f8b08040000000000ff060042430200") + size + packed

    whole = toy.save("whole.gz", block(TEXT.encode()) + block(b""))
    assert len(list(Table(whole, ReadOptions()).rows())) == 3
    with pytest.raises(InputError, match="is truncated"):
        Table(toy.save("cut.gz", block(TEXT.encode())), ReadOptions())


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 5\n", "Matrix Market"),
        (gzip.compress(b"X\n\0\0\0\3"), "saved by R"),
        (b"<!DOCTYPE html>\n<title>Log in</title>", "a web page"),
    ],
    ids=["mtx", "rds", "html"],
)
def test_a_file_that_is_no_table_is_named(toy, start, message):
    with pytest.raises(InputError, match=message):
        Table(toy.save("table", start), ReadOptions())
