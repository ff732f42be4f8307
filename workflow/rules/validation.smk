# Error rates on simulated cohorts, and replication between halves of this one.

from lassodag.defaults import load_schema
from lassodag.pipeline.resources import validation_costs
from lassodag.pipeline.run import requests

VALIDATION = f"{ROOT}/validation"
VALIDATION_FIGURES = ["false_edges", "recall", "replication"]
VALIDATION_TABLES = ["error_rates", "halves"]
SIMULATED = config["validation"]
# The validation runs the network's methods inside its own jobs, and goes out of date with them.
METHODS = {part.name: part.revision for part in [ORDERING, REFINING, *TESTS.values(), TABLES]}
METHODS |= {"lasso": LASSO["network"].revision, "select_edges": SELECTING.revision}

SIMULATING = {
    setting: step(
        f"validation_simulated.{setting}",
        revision=1,
        genes=SIMULATED["genes"],
        samples=SIMULATED["samples"],
        seeds=simulation_seeds(setting),
        methods=METHODS,
    )
    for setting in load_schema("validation.schema.yaml")["properties"]["settings"]["items"]["enum"]
}
HALVING = step(
    "validation_halves.{split}",
    revision=1,
    after=[READING],
    fdr=config["fdr"],
    seed=config["seed"],
    methods=METHODS,
)
VALIDATING = step(
    "validation_figures",
    revision=1,
    after=[*(SIMULATING[setting] for setting in SIMULATED["settings"]), HALVING],
    quiet=True,
    fdr=config["fdr"],
    **SIMULATED,
)


rule validation_simulated:
    input:
        stale=lambda wildcards: SIMULATING[wildcards.setting].if_stale(wildcards),
    output:
        errors=f"{VALIDATION}/data/{{setting}}.errors.tsv",
        directions=f"{VALIDATION}/data/{{setting}}.directions.tsv",
    log:
        f"{LOGS}/validation_simulated/{{setting}}.log",
    resources:
        **requests(
            lambda wildcards: validation_costs.simulation(
                SIMULATED["genes"], SIMULATED["samples"], len(simulation_seeds(wildcards.setting))
            )
        ),
    params:
        genes=SIMULATED["genes"],
        samples=SIMULATED["samples"],
        seeds=lambda wildcards: simulation_seeds(wildcards.setting),
        recipe=lambda wildcards: SIMULATING[wildcards.setting].recipe(),
    message:
        "Counting false edges in simulated cohorts: {wildcards.setting}"
    script:
        "../../scripts/validation_simulated.py"


rule validation_halves:
    input:
        cohort=COHORT,
        plan=f"{STORE}/plan.network.json",
        stale=HALVING.if_stale,
    output:
        f"{VALIDATION}/data/split{{split}}.halves.tsv",
    log:
        f"{LOGS}/validation_halves/{{split}}.log",
    resources:
        **RUN.resources(validation_costs.halves),
    params:
        **HALVING.params,
    message:
        "Comparing random halves of the cohort: split {wildcards.split}"
    script:
        "../../scripts/validation_halves.py"


rule validation_figures:
    input:
        cohort=rules.cohort.output.summary,
        errors=expand(rules.validation_simulated.output.errors, setting=SIMULATED["settings"]),
        directions=expand(
            rules.validation_simulated.output.directions, setting=SIMULATED["settings"]
        ),
        halves=expand(rules.validation_halves.output, split=range(1, SIMULATED["splits"] + 1)),
        stale=VALIDATING.if_stale,
    output:
        [
            report(
                f"{VALIDATION}/{name}.{suffix}", f"../captions/{name}.rst", category="Validation"
            )
            for names, suffix in [(VALIDATION_FIGURES, "png"), (VALIDATION_TABLES, "tsv")]
            for name in names
        ],
        expand(f"{VALIDATION}/{{name}}.pdf", name=VALIDATION_FIGURES),
        expand(f"{VALIDATION}/{{name}}.caption.txt", name=VALIDATION_FIGURES + VALIDATION_TABLES),
    log:
        f"{LOGS}/validation_figures.log",
    resources:
        **RUN.resources(costs.report),
    params:
        **VALIDATING.params,
        folder=VALIDATION,
    message:
        "Drawing the validation figures"
    script:
        "../../scripts/validation_figures.py"


VALIDATION_FILES = [*rules.validation_figures.output]
PARTS.add("validation", VALIDATION_FILES, [VALIDATING], in_all=False)
