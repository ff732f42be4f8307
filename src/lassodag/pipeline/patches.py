"""Shortcuts through Snakemake's internals. One that no longer fits costs speed, and never a run."""

from contextlib import suppress
from typing import Any

_UNLIMITED_JOBS = 100_000  # as in profiles/default


def skip_rate_limiter(workflow: Any) -> None:
    """However high its limit, it starts a timer and a round of scheduling for every job."""
    with suppress(AttributeError, TypeError):
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        if limit.max_jobs >= _UNLIMITED_JOBS and workflow.scheduler.job_rate_limiter:
            workflow.scheduler.job_rate_limiter = None
