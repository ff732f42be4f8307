# What a user may do about the warnings of the checks. Nothing here happens by itself.
properties:
  drop_samples:
    description: >-
      Samples to leave out, by their IDs in the expression, such as `[S017, S052]`. The
      [checks](checks.md) name mix-ups, duplicates and outliers.
    type: [array, "null"]
    items: {type: string}
    default: null
  genotype_components:
    description: >-
      This many principal components of the anchors join the covariates, to remove ancestry.
    type: integer
    minimum: 0
    default: 0
  hidden_factors:
    description: >-
      This many principal components of the expression, after the covariates, are regressed out.
      That removes unrecorded batches, and also the effects of a regulator with very many targets.
    type: integer
    minimum: 0
    default: 0
