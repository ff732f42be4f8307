# Scatter each dataset's target genes over jobs, and gather their p-values.
#
# These rules run in Snakemake's own threads, as a new process costs a hundred times a gene's lasso.
# Their imports wait until a job needs them.

from lassodag.pipeline.datasets import METHODS, dataset_settings

MATRIX = f"{STORE}/jobs/{{dataset}}.matrix"
TARGETS = f"{STORE}/jobs/{{dataset}}.targets.npz"
BATCH = f"{STORE}/jobs/{{dataset}}/{{start}}-{{stop}}.npz"


wildcard_constraints:
    dataset="|".join(METHODS),
    start=r"\d+",
    stop=r"\d+",


rule prepare_dataset:
    input:
        unpack(lambda wildcards: dataset_sources(wildcards.dataset)),
    output:
        matrix=temp(MATRIX),
        targets=temp(TARGETS),
    log:
        f"{LOGS}/prepare.{{dataset}}.log",
    priority: 30
    threads: RUN.threads(costs.design)
    resources:
        **RUN.resources(costs.design),
    params:
        settings=lambda wildcards: dataset_settings(wildcards.dataset, config),
    message:
        "Preparing {wildcards.dataset}"
    run:
        with logged(log):
            scatter().prepare(
                RUN.shape(wildcards.dataset), config["seed"], input, output, threads
            )


rule lasso:
    input:
        matrix=MATRIX,
        targets=TARGETS,
    output:
        temp(BATCH),
    log:
        f"{LOGS}/lasso/{{dataset}}/{{start}}-{{stop}}.log",
    priority: 10  # steps that wait for nothing are kept for the end, when cores would be idle
    resources:
        **RUN.batch_resources(),
    run:
        with logged(log):
            scatter().regress_batch(wildcards, input, output[0])


for name, methods in METHODS.items():

    rule:
        name:
            f"gather_{name}"
        input:
            batches=lambda _, name=name: batch_files(name),
            # Kept to the end, so that a damaged batch can be made again alone.
            matrix=MATRIX.format(dataset=name),
            targets=TARGETS.format(dataset=name),
        output:
            [f"{STORE}/{name}.{method}.npz" for method in methods],
        log:
            f"{LOGS}/gather.{name}.log",
        priority: 20
        resources:
            **RUN.resources(costs.gather, name),
        params:
            dataset=name,
        message:
            "Gathering {params.dataset}"
        run:
            with logged(log):
                scatter().gather(params.dataset, input, output)
                scatter().remove_empty_logs(f"{LOGS}/lasso/{params.dataset}")
