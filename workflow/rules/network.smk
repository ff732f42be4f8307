# From p-values to the network.

from lassodag.pipeline.provenance import write_provenance


rule direct_test:
    input:
        cohort=COHORT,
        order=NETWORK_ORDER,
        lasso=f"{STORE}/network.lassopv.npz",
    output:
        f"{STORE}/network.direct.npz",
    log:
        f"{LOGS}/direct_test.log",
    threads: RUN.threads(costs.direct)
    resources:
        **RUN.resources(costs.direct),
    message:
        "Testing which edges are direct"
    script:
        "../../scripts/direct_test.py"


rule edges:
    input:
        **rules.direct_test.input,
        direct=rules.direct_test.output[0],
    output:
        edges=f"{ROOT}/network/edges.tsv",
        order=f"{ROOT}/network/order.tsv",
        graphml=f"{ROOT}/network/network.graphml",
        summary=f"{STORE}/network.json",
    log:
        f"{LOGS}/edges.log",
    threads: RUN.threads(costs.edges)
    resources:
        **RUN.resources(costs.edges),
    params:
        fdr=config["fdr"],
        evidence=config["evidence"],
        order=config["order"],
    message:
        "Selecting edges at FDR {params.fdr}"
    script:
        "../../scripts/edges.py"


rule provenance:
    input:
        cohort=rules.cohort.output.summary,
        network=rules.edges.output.summary,
    output:
        f"{ROOT}/network/provenance.json",
    log:
        f"{LOGS}/provenance.log",
    localrule: True
    params:
        config=lambda _: repr(config),
    message:
        "Recording versions, config and checksums"
    run:
        with logged(log):
            write_provenance(config, input.cohort, input.network, ORDER_LOGS, output[0])


NETWORK_FILES = [*ACCOUNT, *rules.edges.output, *rules.provenance.output]
