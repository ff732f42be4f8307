# Which genes and samples go on, and what is removed from them.
properties:
  keep_unanchored:
    description: >-
      Keep genes that have no anchor, or no place in `gene_order`, as targets only. Otherwise they
      are dropped.
    type: boolean
    default: false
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
  design:
    description: >-
      `cross` for the offspring of inbred strains, `outbred` for unrelated individuals. `auto` knows
      a cross of two strains by its anchors; a cross of more founders must be named.
    enum: [auto, outbred, cross]
    default: auto
  neighbor_distance:
    description: >-
      Genes at most this many base pairs apart are flagged as `neighbors`. If unset it is 1 Mb, or
      10 kb in a genome as compact as yeast's, and in a cross genes with strongly linked anchors
      are flagged too.
    type: [integer, "null"]
    minimum: 0
    default: null
