"""Bookkeeping that Snakemake does for every job, and that takes longer than a gene's lasso."""

from collections import UserList
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

_UNLIMITED_JOBS = 100_000  # as in profiles/default
_SCATTERED_RULE = "lasso"


def lighten_scheduling(workflow: Any) -> list[str]:
    """For a run on one machine. Returns the shortcuts that this Snakemake does not allow."""
    failed = []
    for shortcut in (_no_rate_limit, _no_pipes, _no_requests, _no_metadata, _lazy_remaining_jobs):
        try:
            shortcut(workflow)
        except Exception:
            failed.append(shortcut.__name__)
    return failed


def _no_rate_limit(workflow: Any) -> None:
    """However high its limit, the limiter starts a timer and a round of scheduling for each job."""
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if workflow.scheduler.job_rate_limiter and limit.max_jobs >= _UNLIMITED_JOBS:
        workflow.scheduler.job_rate_limiter = None


def _no_pipes(workflow: Any) -> None:
    """For each input of the gathering, every lasso job would be asked whether it is a pipe."""
    from snakemake.io import is_flagged
    from snakemake.jobs import Job

    outputs = [file for rule in workflow.rules for file in rule.output]
    if not any(is_flagged(file, flag) for file in outputs for flag in ("pipe", "service")):
        _replace(Job, "is_pipe_or_service_input", lambda _: lambda *_, **__: False)


def _no_requests(workflow: Any) -> None:
    """The lasso jobs are threads that share one matrix, and need no memory set aside."""
    resources = workflow.get_rule(_SCATTERED_RULE).resources
    kept = {name: value for name, value in resources.items() if name not in ("mem_mb", "runtime")}
    workflow.get_rule(_SCATTERED_RULE).resources = type(resources)(kept)


def _no_metadata(workflow: Any) -> None:
    """A batch is temporary, and whole or absent. It needs neither a record nor a mark."""

    def is_batch(arguments: tuple) -> bool:
        with suppress(AttributeError, IndexError):
            return arguments[0].rule.name == _SCATTERED_RULE
        return False

    async def nothing() -> None:
        pass

    def unless_batch(instead: Callable[[], Any]) -> Callable[[Any], Any]:
        return lambda original: lambda *a, **k: instead() if is_batch(a) else original(*a, **k)

    _replace(workflow.persistence, "finished", unless_batch(nothing))
    _replace(workflow.persistence, "started", unless_batch(lambda: None))


def _lazy_remaining_jobs(workflow: Any) -> None:
    """They are listed in every round, for a scheduler that does not look at them."""

    def lazily(original: Any) -> property:
        compute = original.fget
        return property(lambda scheduler: _ListOnDemand(lambda: compute(scheduler)))

    _replace(type(workflow.scheduler), "remaining_jobs", lazily)


class _ListOnDemand(UserList):
    def __init__(self, compute: Callable[[], list]) -> None:
        self._compute = compute

    @cached_property
    def data(self) -> list:  # type: ignore[override]
        return self._compute()


def _replace(owner: Any, name: str, by: Callable[[Any], Any]) -> None:
    setattr(owner, name, by(getattr(owner, name)))
