# Error rates on simulated cohorts, and replication between halves of this one.

from lassodag.pipeline.resources import validation_costs
from lassodag.pipeline.run import requests

VALIDATION = f"{ROOT}/validation"
VALIDATION_FIGURES = ["false_edges", "recall", "replication"]
VALIDATION_TABLES = ["error_rates", "halves"]
SIMULATED = config["validation"]


rule validation_simulated:
    output:
        errors=f"{VALIDATION}/data/{{setting}}.errors.tsv",
        directions=f"{VALIDATION}/data/{{setting}}.directions.tsv",
    log:
        f"{LOGS}/validation_simulated/{{setting}}.log",
    resources:
        **requests(
            lambda wildcards: validation_costs.simulation(
                SIMULATED["genes"], SIMULATED["samples"], len(simulation_seeds(wildcards))
            )
        ),
    params:
        genes=SIMULATED["genes"],
        samples=SIMULATED["samples"],
        seeds=simulation_seeds,
    message:
        "Counting false edges in simulated cohorts: {wildcards.setting}"
    script:
        "../../scripts/validation_simulated.py"


rule validation_halves:
    input:
        cohort=COHORT,
        plan=f"{STORE}/plan.network.json",
    output:
        f"{VALIDATION}/data/split{{split}}.halves.tsv",
    log:
        f"{LOGS}/validation_halves/{{split}}.log",
    resources:
        **RUN.resources(validation_costs.halves),
    params:
        fdr=config["fdr"],
        seed=lambda wildcards: 1000 * config["seed"] + int(wildcards.split),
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
        folder=VALIDATION,
        genes=SIMULATED["genes"],
        samples=SIMULATED["samples"],
        fdr=config["fdr"],
    message:
        "Drawing the validation figures"
    script:
        "../../scripts/validation_figures.py"


VALIDATION_FILES = [*rules.validation_figures.output]
