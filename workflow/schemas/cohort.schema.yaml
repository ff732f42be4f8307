$schema: https://json-schema.org/draft/2020-12/schema
description: Your own cohort. Without `expression`, the workflow runs on Geuvadis.
type: object
additionalProperties: false
properties:
  name:
    description: >-
      Outputs go to `results/<name>/`. Letters, digits, `_`, `-` and `.`, starting with a letter or
      a digit.
    type: [string, "null"]
    pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]{0,99}$(?!\n)'
    default: null
  expression:
    description: >-
      Normalised expression: delimited text, phenotype BED, GCT, Parquet or xlsx, with samples in
      columns or in rows.
    type: [string, "null"]
    minLength: 1
    default: null
  genotypes:
    description: >-
      VCF, BCF, PLINK `.bed` or `.pgen` (or their prefix), `.raw`, `.traw` or a dosage table. A list
      joins several files, such as one per chromosome.
    type: [string, array, "null"]
    minLength: 1
    minItems: 1
    items: {type: string, minLength: 1}
    default: null
  eqtls:
    description: >-
      A table of cis-eQTLs, or a list of them. Each gene's most significant variant becomes its
      anchor. Without it, eQTLs are mapped from gene and variant positions.
    type: [string, array, "null"]
    minLength: 1
    minItems: 1
    items: {type: string, minLength: 1}
    default: null
  gene_positions:
    description: >-
      Gene, chromosome, start and end, as a table, BED or GTF, to map cis-eQTLs. A phenotype BED
      has its own.
    type: [string, "null"]
    minLength: 1
    default: null
  variant_positions:
    description: Variant, chromosome and position, for a dosage table that does not give them.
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
  keep_unanchored:
    description: >-
      Keep genes that have no anchor, or no place in `gene_order`, as targets only. Otherwise they
      are dropped.
    type: boolean
    default: false
  eqtl_threshold:
    description: >-
      The largest value that gives a gene an anchor. It applies to the most corrected column of
      `eqtls` (q-value, else gene-level p, else nominal p), and is the FDR of eQTLs mapped here.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.05
  eqtl_columns:
    description: >-
      The `gene`, `variant` and `p` columns of an eQTL table that is not recognised, each by name or
      by number from 1.
    type: object
    additionalProperties: false
    properties:
      gene:
        description: The column of gene IDs.
        type: [string, integer, "null"]
        minimum: 1
        default: null
      variant:
        description: The column of variant IDs.
        type: [string, integer, "null"]
        minimum: 1
        default: null
      p:
        description: The column that `eqtl_threshold` applies to.
        type: [string, integer, "null"]
        minimum: 1
        default: null
    default: {}
  cis_window:
    description: How far from either end of a gene to look for its eQTL, in base pairs.
    type: integer
    minimum: 0
    maximum: 1000000000
    default: 1000000
  cis_permutations:
    description: Permutations behind each gene-level p-value of the eQTLs mapped here.
    type: integer
    minimum: 100
    maximum: 10000
    default: 1000
  cis_min_maf:
    description: Variants with a lower minor allele frequency in the matched samples are not mapped.
    type: number
    minimum: 0
    maximum: 0.5
    default: 0.05
  max_missing_calls:
    description: >-
      The largest share of missing calls in an anchor. Up to it, they are filled with the variant's
      most common call.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0.1
  missing_call_codes:
    description: >-
      The numbers that mean a missing call in a dosage table; -1, -9 and 9 if unset. Use `[]` for
      genotypes coded -1, 0, 1.
    type: [array, "null"]
    items: {type: number}
    default: null
  missing_expression:
    description: >-
      What to do with a gene that has a missing or infinite value: `refuse` to go on, `drop` the
      gene, or `impute` its median.
    enum: [refuse, drop, impute]
    default: refuse
  max_tied_share:
    description: >-
      A gene is dropped if more than this share of the samples have one value, which is usually
      zero.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.5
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
