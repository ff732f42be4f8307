# Put the genes in order.

from lassodag.pipeline.config.loading import supplies_order

BASE_ORDER = f"{STORE}/order.base.npz"
REFINED_ORDER = f"{STORE}/order.refined.npz"
NETWORK_ORDER = REFINED_ORDER if config["order"] == "refined" else BASE_ORDER
ORDER_LOGS = [f"{LOGS}/order.log"] + [f"{LOGS}/refine_order.log"] * (config["order"] == "refined")


rule order:
    input:
        cohort=COHORT,
        plan=f"{STORE}/plan.network.json",
    output:
        BASE_ORDER,
    log:
        f"{LOGS}/order.log",
    priority: 30
    threads: RUN.threads(costs.order)
    resources:
        **RUN.resources(costs.order if supplies_order(config) else costs.refinement),
    params:
        libfindr=lambda _: config["libfindr"],
    message:
        "Ordering the genes"
    script:
        "../../scripts/order.py"


rule refine_order:
    input:
        cohort=COHORT,
        start=BASE_ORDER,
    output:
        REFINED_ORDER,
    log:
        f"{LOGS}/refine_order.log",
    priority: 30
    threads: RUN.threads(costs.refinement)
    resources:
        **RUN.resources(costs.refinement),
    message:
        "Refining the order"
    script:
        "../../scripts/refine_order.py"
