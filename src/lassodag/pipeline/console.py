"""What the terminal shows: each stage and how far it is, in place of a block for every job.

Snakemake's own log file still gets everything, and `--verbose` brings it back to the terminal.
"""

import logging
import shutil
import sys
import time
from collections import Counter
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from lassodag.pipeline.logs import ERROR_MARK, read_log

_SECONDS_BETWEEN_LINES = 10
_KILLED = "It left no message: it may have been killed, or run out of memory or time."
_STOPPED_EARLY = "It stopped before it opened its log, as when an import fails. See above."
_WORTH_SHOWING = ("Trying to restart", "Terminating", "Will exit", "Complete log")


class Console(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._started = self._last_line = time.monotonic()
        self._jobs: dict[int, Any] = {}
        self._genes_done: Counter[str] = Counter()
        self._recent: set[str] = set()
        self._cause = ""

    def filter(self, record: Any) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.JOB_INFO:
            self._job_started(record)
        elif event == LogEvent.JOB_FINISHED:
            self._job_finished(self._jobs.pop(record.job_id, None))
        elif event == LogEvent.PROGRESS:
            self._progress(record.done, record.total)
        elif event == LogEvent.JOB_ERROR:
            self._job_failed(record)
        elif event == LogEvent.ERROR and getattr(record, "exception", "") == "RuleException":
            self._cause = record.getMessage()  # the job's log says it better, if it has one
        else:
            return record.levelno >= logging.WARNING or str(record.msg).startswith(_WORTH_SHOWING)
        return False

    def _say(self, text: str) -> None:
        self._last_line = time.monotonic()
        minutes, seconds = divmod(round(self._last_line - self._started), 60)
        lines = text.replace("\n", "\n" + " " * 8)
        print(f"{minutes:3}:{seconds:02}  {lines}", file=sys.stderr, flush=True)

    def _job_started(self, job: Any) -> None:
        self._jobs[job.jobid] = job
        if job.rule_name != "lasso":
            if job.output:
                self._say(job.rule_msg or job.rule_name)
        elif (dataset := job.wildcards["dataset"]) not in self._genes_done:
            self._genes_done[dataset] = 0
            self._say(f"Regressing each gene of {dataset} on its candidates")

    def _job_finished(self, job: Any) -> None:
        if job is None:
            return
        if job.rule_name == "lasso":
            dataset, start, stop = (job.wildcards[key] for key in ("dataset", "start", "stop"))
            self._genes_done[dataset] += int(stop) - int(start)
            self._recent.add(dataset)
            return
        self._recent.discard(job.rule_name.removeprefix("gather_"))
        if text := "".join(map(read_log, job.log)):
            self._say(text)

    def _progress(self, done: int, total: int) -> None:
        if self._recent and time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            genes = ", ".join(f"{name} {self._genes_done[name]:,}" for name in sorted(self._recent))
            self._say(f"{done / total:4.0%} of {total:,} jobs. Genes done: {genes}")
            self._recent.clear()

    def _job_failed(self, job: Any) -> None:
        text = "".join(map(read_log, job.log))
        if ERROR_MARK in text:
            cause = ERROR_MARK + ("\n" + text).rpartition("\n" + ERROR_MARK)[2]
        elif shutil.disk_usage("results").free < 1e6:
            cause = f"{ERROR_MARK}the disk is full. Make room and run again; finished work is kept."
        else:
            guess = _STOPPED_EARLY if "exit status 1." in self._cause else _KILLED
            cause = "\n".join(filter(None, [job.msg, self._cause, guess]))
        self._say(f"Step {job.rule_name} failed.\n{cause}\nLog: {', '.join(job.log)}")
        self._cause = ""


def install_console(workflow: Any) -> None:
    settings = workflow.output_settings
    if settings.verbose or settings.quiet:
        return
    logging.raiseExceptions = False  # a full disk would print a traceback for every log line
    for handler in workflow.logger_manager.logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(Console())
