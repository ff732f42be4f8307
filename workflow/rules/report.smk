# The page. It waits for the parts that this run asks for, and shows any other that is current.

REPORT = f"{ROOT}/report.html"


rule report:
    input:
        requested=lambda _: PARTS.requested_files(),
        cohort=COHORT,
        stale=lambda wildcards: reporting().if_stale(wildcards),
    output:
        REPORT,
    log:
        f"{LOGS}/report.log",
    localrule: True
    params:
        recipe=lambda _: reporting().recipe(),
        parts=lambda _: list(PARTS.shown),
        by_the_way=lambda _: PARTS.by_the_way(),
    message:
        "Writing the report"
    script:
        "../../scripts/report.py"
