# The paper's figures, tables and scoreboard, all made from the tables in paper/data.

from lassodag.pipeline.resources import paper_costs

PAPER = f"{ROOT}/paper"
PAPER_DATA = f"{PAPER}/data"
PAPER_DATASETS = ["null_low", "real_low", "null_high", "real_high"]
PAPER_FIGURES = [f"figure{number}" for number in range(1, 8)]
PAPER_TABLES = ["table1", "table2", "table3", "scoreboard"]


rule paper_tests:
    input:
        **{
            dataset: [f"{STORE}/{dataset}.{method}.npz" for method in METHODS[dataset]]
            for dataset in PAPER_DATASETS
        },
        cohort=rules.cohort.output.summary,
    output:
        expand(
            f"{PAPER_DATA}/{{dataset}}.{{kind}}.tsv",
            dataset=PAPER_DATASETS,
            kind=["histogram", "ks", "r2", "band", "summary"],
        ),
        f"{PAPER_DATA}/null_high.linearity.tsv",
    log:
        f"{LOGS}/paper_tests.log",
    priority: 20
    resources:
        **RUN.resources(paper_costs.tests, "null_high"),
    params:
        folder=PAPER_DATA,
        datasets=PAPER_DATASETS,
        bins=config["paper"]["histogram_bins"],
        seed=config["seed"],
    message:
        "Testing false discovery control"
    script:
        "../../scripts/paper_tests.py"


rule paper_null_seeds:
    input:
        cohort=rules.cohort.output.summary,
        plan=f"{STORE}/plan.paper.json",
    output:
        f"{PAPER_DATA}/null_low.seeds.tsv",
    log:
        f"{LOGS}/paper_null_seeds.log",
    resources:
        **RUN.resources(paper_costs.null_seeds(config["paper"]["null_seeds"]), "null_low"),
    params:
        settings=dataset_settings("null_low", config),
        seeds=config["paper"]["null_seeds"],
    message:
        "Repeating the low-dimensional null with {params.seeds} seeds"
    script:
        "../../scripts/paper_null_seeds.py"


rule paper_simulated_null:
    input:
        **rules.paper_null_seeds.input,
    output:
        f"{PAPER_DATA}/simulated_null.histogram.tsv",
    log:
        f"{LOGS}/paper_simulated_null.log",
    priority: 5
    resources:
        **RUN.resources(paper_costs.simulated(config["paper"]["simulated_targets"]), "null_high"),
    params:
        settings=dataset_settings("null_high", config),
        targets=config["paper"]["simulated_targets"],
    message:
        "Comparing analytic with simulated p-values"
    script:
        "../../scripts/paper_simulated_null.py"


rule paper_coexpression:
    input:
        cohort=COHORT,
        order=BASE_ORDER,
        lasso=f"{STORE}/real_high.lassopv.npz",
    output:
        f"{PAPER_DATA}/coexpression.steps.tsv",
    log:
        f"{LOGS}/paper_coexpression.log",
    priority: 5
    resources:
        **RUN.resources(paper_costs.coexpression, "real_high"),
    message:
        "Comparing the network with co-expression"
    script:
        "../../scripts/paper_coexpression.py"


rule paper_figures:
    input:
        cohort=rules.cohort.output.summary,
        data=[
            *rules.paper_tests.output,
            *rules.paper_simulated_null.output,
            *rules.paper_coexpression.output,
        ],
    output:
        [
            report(f"{PAPER}/{name}.png", f"../captions/{name}.rst", category="Paper figures")
            for name in PAPER_FIGURES
        ],
        expand(f"{PAPER}/{{name}}.{{suffix}}", name=PAPER_FIGURES, suffix=["pdf", "caption.txt"]),
    log:
        f"{LOGS}/paper_figures.log",
    priority: 20
    resources:
        **RUN.resources(costs.report),
    params:
        folder=PAPER,
        dpi=config["paper"]["dpi"],
    message:
        "Drawing the paper's figures"
    script:
        "../../scripts/paper_figures.py"


rule paper_tables:
    input:
        cohort=rules.cohort.output.summary,
        data=[*rules.paper_figures.input.data, *rules.paper_null_seeds.output],
    output:
        [
            report(f"{PAPER}/{name}.tsv", f"../captions/{name}.rst", category="Paper tables")
            for name in PAPER_TABLES
        ],
        expand(f"{PAPER}/{{name}}.caption.txt", name=PAPER_TABLES),
    log:
        f"{LOGS}/paper_tables.log",
    resources:
        **RUN.resources(costs.report),
    params:
        folder=PAPER,
    message:
        "Writing the paper's tables and the scoreboard"
    script:
        "../../scripts/paper_tables.py"


PAPER_FILES = [
    *rules.paper_tables.input.data,
    *rules.paper_figures.output,
    *rules.paper_tables.output,
]
