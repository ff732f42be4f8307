"""What programs call the columns of their eQTL tables, simplified, with the most telling first."""

import re

from lassodag.io import columns

GENE = (
    *columns.GENE, "moleculartraitobjectid", "lodcolumn", "phenotype", "pheno", "trait", "traitid",
    "probeset", "probesetid", "transcriptid", "transcript", "egene", "ensg",
)  # fmt: skip
VARIANT = (
    *columns.VARIANT, "topsnp", "leadsnp", "leadvariant", "bestsnp", "esnp", "markername",
    "snpname", "peakmarker", "rs", "locus", "id",
)  # fmt: skip
GENE_CHROMOSOME = (
    "genechr", "genechrom", "genechromosome", "chrgene", "probechr", "phechr", "phenotypechr",
    "featurechromosome", "featurechr", "traitchr",
)  # fmt: skip
CHROMOSOME = (
    "varchr", "snpchr", "snpchrom", "snpchromosome", "chrsnp", "variantchr", "markerchr", "qtlchr",
    "topsnpchr", *(name for name in columns.CHROMOSOME if name not in GENE_CHROMOSOME),
)  # fmt: skip
POSITION = (*columns.POSITION, "snpposition", "snpbp", "possnp", "variantposition", "topsnpbp")
DISTANCE = ("startdistance", "tssdistance", "distphevar", "distance", "dist")

# Columns of probabilities, by how far they are corrected. Each is a pattern for a whole name.
_P = "p(?:val(?:ue)?s?)?"
_Q = (
    "qval", "qvalue", "q", "fdr", "padj", "pvaladjbh", "adjpval",
    r"(?:global|gene|storey|bh)?(?:q(?:val(?:ue)?)?|fdr)(?:beta|perm|gene|bh)?",
    rf"(?:global|bh|fdr)(?:adj(?:usted)?|corrected)?{_P}|{_P}(?:adj(?:ust(?:ed)?)?)?(?:bh|fdr)",
)  # fmt: skip
_GENE_LEVEL = (
    "pvalbeta", "pbeta", "adjbetapval", "bpval", "pvalperm", "pperm", "adjemppval", "ppval",
    rf"(?:adj(?:usted)?|corrected){_P}|{_P}(?:adj(?:ust(?:ed)?)?|corrected)",
    rf"(?:emp(?:irical)?|perm(?:utation|uted)?|beta(?:adjusted)?|bonf(?:erroni)?)(?:feature)?{_P}",
    rf"{_P}(?:beta|emp(?:irical)?|perm(?:utation)?|bonf(?:erroni)?|emt|acat)|bonferroni",
)  # fmt: skip
CORRECTED = (*_Q, *_GENE_LEVEL)
MINUS_LOG_P = rf"(?:neg|minus|[mn])?log(?:10)?{_P}|lp|{_P}(?:neg|minus|[mn])?log10"
NOMINAL = (
    "pvalnominal", "nompval", "npval", "pvalue", "pval", "p", "bwdpval",
    rf"(?:nom(?:inal)?|raw|meta|eqtl){_P}|{_P}(?:nom(?:inal)?|raw|wald|lrt|meta|eqtl|g)",
    MINUS_LOG_P,
)  # fmt: skip

# Larger is stronger: in the first kind whatever the sign.
STATISTIC = (
    r"[tz](?:stat(?:istic)?|score|val(?:ue)?)?|(?:meta|overall)z(?:score)?|stat(?:istic)?",
)
SCORE = (
    r"(?:susie)?pip|pp|posterior(?:prob(?:ability)?)?|(?:variable)?prob(?:ability)?",
    r"(?:peak|max|qtl)?(?:lod|lrs)(?:score)?|lrt|chi(?:sq(?:uare)?|2)|f(?:stat|value)|wald",
    r"log(?:10)?bf|lbf|rsquared",
)
EFFECT = (r"beta|b|slope|effect(?:size)?|estimate",)
STANDARD_ERROR = (r"(?:beta|b|slope)?se|sebeta|(?:std?|standard)err(?:or)?",)

IS_CIS = ("cis", "iscis", "local", "islocal", "ciseqtl")
IS_TRANS = ("trans", "istrans", "distant", "distal")
CIS_WORD = re.compile(r"(cis|local|proximal)\b", re.IGNORECASE)
TRANS_WORD = re.compile(r"(trans|distant|distal)\b", re.IGNORECASE)
