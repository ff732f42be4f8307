# The page. It waits for the parts that this run asks for, and shows any other that is current.

REPORT = f"{ROOT}/report.html"
PARTS = {"paper": PAPER_FILES, "validation": VALIDATION_FILES}


rule report:
    input:
        network=NETWORK_FILES,
        requested=lambda _: [file for part in PARTS if RUN.requested(part) for file in PARTS[part]],
        cohort=COHORT,
        graphml=rules.edges.output.graphml,
    output:
        REPORT,
    log:
        f"{LOGS}/report.log",
    localrule: True
    params:
        parts={part: list(map(str, files)) for part, files in PARTS.items()},
    message:
        "Writing the report"
    script:
        "../../scripts/report.py"
