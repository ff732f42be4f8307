# Names and hooks that every stage shares.

from lassodag.pipeline.resources import costs
from lassodag.pipeline.config.loading import results_folder
from lassodag.pipeline.console import install_console
from lassodag.pipeline.logs import logged
from lassodag.pipeline.provenance import closing_words
from lassodag.pipeline.run import Run
from lassodag.pipeline.startup import remove_abandoned_scratch

ROOT = results_folder(config)
STORE = f"{ROOT}/store"
LOGS = f"{ROOT}/logs"
RUN = Run(workflow, config)


onstart:
    install_console(workflow)
    remove_abandoned_scratch(ROOT)
    RUN.skip_rate_limiter()


onsuccess:
    logger.warning(closing_words(config, any(map(RUN.requested, ["network", *PARTS]))))


def scatter():
    from lassodag.pipeline import scatter

    return scatter


def part_of(dataset):
    return "network" if dataset == "network" else "paper"


def dataset_sources(dataset):
    plan = {"plan": f"{STORE}/plan.{part_of(dataset)}.json"}
    if dataset.startswith("null"):
        return plan
    order = NETWORK_ORDER if dataset == "network" else BASE_ORDER
    return plan | {"cohort": COHORT, "order": order}


def batch_files(dataset):
    checkpoints.plan.get(part=part_of(dataset))
    return [
        BATCH.format(dataset=dataset, start=start, stop=stop)
        for start, stop in RUN.batches(dataset)
    ]


def simulation_seeds(wildcards):
    replicates = "null_replicates" if wildcards.setting == "no_edges" else "replicates"
    count = config["validation"][replicates]
    return list(range(config["seed"] * count, (config["seed"] + 1) * count))
