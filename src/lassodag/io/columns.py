"""The names that programs give to columns, simplified, with the most telling first."""

GENE_ID = (
    "phenotypeid", "moleculartraitid", "pheid", "pid", "geneid", "ensemblgeneid", "genestableid",
    "gene", "genes", "featureid", "feature", "probeid", "probe", "orf", "entrezid", "entrez",
)  # fmt: skip
SYMBOL = (
    "genename", "genesymbol", "symbol", "hgncsymbol", "externalgenename", "associatedgenename",
)  # fmt: skip
GENE = (*GENE_ID, *SYMBOL)
SAMPLE = (
    "iid", "sampleid", "sample", "samples", "samplename", "individual", "individualid", "donor",
    "donorid", "subject", "subjectid",
)  # fmt: skip
VARIANT = (
    "variantid", "variant", "varid", "snpid", "snp", "snps", "sid", "markerid", "marker", "rsid",
    "rsiddbsnp151grch38p7", "rsiddbsnp155grch38p13", "rsiddbsnp147grch37p13",
)  # fmt: skip
CHROMOSOME = (
    "chr", "chrom", "chromosome", "chromosomename", "chromosomescaffoldname", "seqname", "seqnames",
    "genechr", "varchr", "snpchr",
)  # fmt: skip
START = (
    "start", "genestart", "genestartbp", "startposition", "chromstart", "left", "s1", "tss", "pos",
    "position",
)  # fmt: skip
END = ("end", "geneend", "geneendbp", "endposition", "chromend", "right", "s2", "stop")
POSITION = ("pos", "position", "bp", "variantpos", "snppos", "varfrom")
REF = ("ref", "a2", "allele2")
ALT = ("alt", "a1", "allele1")
REGULATOR = ("regulator", "regulatorygene", "source", "from", "tf", "parent")
TARGET = ("target", "targetgene", "to", "child")
