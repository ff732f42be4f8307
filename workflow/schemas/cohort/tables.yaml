# The files that are tables, and how to read them.
properties:
  expression:
    description: >-
      Normalised expression: delimited text, phenotype BED, GCT, Parquet or xlsx, with samples in
      columns or in rows.
    type: [string, "null"]
    minLength: 1
    default: null
  gene_positions:
    description: >-
      Gene, chromosome, start and end, as a table, BED or GTF, to map cis-eQTLs. A phenotype BED
      has its own.
    type: [string, "null"]
    minLength: 1
    default: null
  covariates:
    description: Numbers or categories to regress out, with samples in columns or in rows.
    type: [string, "null"]
    minLength: 1
    default: null
  sample_map:
    description: >-
      A table that pairs the expression's sample IDs with those of the other files. Samples that it
      does not list are left out.
    type: [string, "null"]
    minLength: 1
    default: null
  genes:
    description: A list of the genes to keep, one on each line.
    type: [string, "null"]
    minLength: 1
    default: null
  gene_order:
    description: >-
      A list of genes, upstream first, to use in place of the order from genotypes. A gene may be
      regulated by those before it.
    type: [string, "null"]
    minLength: 1
    default: null
  prior:
    description: An edge list (regulator, target) with no cycle. Only its edges are tested.
    type: [string, "null"]
    minLength: 1
    default: null
  regulators:
    description: A list of the genes that may regulate. All other genes are targets only.
    type: [string, "null"]
    minLength: 1
    default: null
  covariate_names:
    description: The covariates to use, if not all of those in the file.
    type: [array, "null"]
    minItems: 1
    items: {type: string}
    default: null
  samples_in:
    description: Whether the expression has samples in `rows` or `columns`; `auto` tells from the IDs.
    enum: [auto, rows, columns]
    default: auto
  decimal:
    description: >-
      The decimal mark, `point` or `comma`, for files whose numbers (such as `1,234`) do not show it.
    enum: [auto, point, comma]
    default: auto
  encoding:
    description: >-
      The code page of text that is neither UTF-8 nor UTF-16, such as `cp1250`. If unset, `cp1252`
      is assumed, with a warning.
    type: [string, "null"]
    default: null
  sheet:
    description: The sheet to read in a workbook that has several.
    type: [string, "null"]
    default: null
