"""A rule's recipe, and how a result made by another recipe comes to be made again.

A recipe is the revision of a method, its settings, the fingerprints of the user's files that it
reads, and the recipes of the steps before it. All are known before any job starts.

Snakemake is told through a file that is written at every start, and so is newer than any result.
Every rule has it as an input, marked as `ancient` unless the stored recipe differs.
"""

import hashlib
import json
import sys
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lassodag.phrases import examples
from lassodag.pipeline.recipes.fingerprints import fingerprints
from lassodag.pipeline.recipes.records import read_record
from lassodag.storage import write_text


class Recipes:
    """The steps of one results folder."""

    def __init__(self, results: str, *, leads_the_run: bool) -> None:
        """The jobs on a cluster read the Snakefile too, and do not lead."""
        self.folder = Path(results, "store", "recipes")
        self.leads_the_run = leads_the_run
        own = Path(".snakemake", "lassodag", Path(results).name)
        self.started = str(own / "started")
        self._cache = own / "fingerprints.json"
        self._said: set[str] = set()
        if leads_the_run:
            write_text(self.started, uuid.uuid4().hex)  # Snakemake forgives a file that is the same

    def step(
        self,
        name: str,
        *,
        revision: int,
        after: Sequence["Step"] = (),
        files: Iterable[str] = (),
        quiet: bool = False,
        **settings: Any,
    ) -> "Step":
        """`name` holds the rule's wildcards, as in "halves.{split}": each job has its own record.

        Raise `revision` whenever the step would give another result from the same inputs. A
        `quiet` step does not say why it is out of date.
        """
        return Step(self, name, revision, after, fingerprints(files, self._cache), settings, quiet)

    def say_once(self, line: str) -> None:
        if self.leads_the_run and line not in self._said:
            self._said.add(line)
            print(line, file=sys.stderr, flush=True)


class Step:
    def __init__(
        self,
        recipes: Recipes,
        name: str,
        revision: int,
        after: Sequence["Step"],
        files: Mapping[str, str],
        settings: Mapping[str, Any],
        quiet: bool,
    ) -> None:
        self._recipes, self._after, self._quiet = recipes, after, quiet
        self.name, self.revision, self._settings = name, revision, settings
        recipe = {"revision": revision, "settings": settings, "files": files}
        text = json.dumps(recipe | {"after": {s.name: s.digest for s in after}}, sort_keys=True)
        self.digest: str = hashlib.sha256(text.encode()).hexdigest()[:20]
        self._recipe = {"digest": self.digest} | json.loads(text)

    def record_path(self, wildcards: Any = None) -> str:
        name = self.name.format_map(dict(wildcards.items()) if wildcards else {})
        return str(self._recipes.folder / f"{name}.json")

    def recipe(self, wildcards: Any = None) -> dict[str, Any]:
        """What a job hands to `logged` or `logged_script`, which store it."""
        return {"path": self.record_path(wildcards)} | self._recipe

    @property
    def params(self) -> dict[str, Callable[[Any], Any]]:
        """The settings and the recipe. As functions, or Snakemake would read braces in them."""

        def constant(value: Any) -> Callable[[Any], Any]:
            return lambda _: value

        settings = {key: constant(value) for key, value in self._settings.items()}
        return settings | {"recipe": lambda wildcards: self.recipe(wildcards)}

    def is_current(self, wildcards: Any = None) -> bool:
        return read_record(self.record_path(wildcards)).get("digest") == self.digest

    def if_stale(self, wildcards: Any) -> str:
        """An input function, which has the job run again if its result is out of date."""
        from snakemake.io import ancient

        stored = read_record(self.record_path(wildcards))
        if stored.get("digest") == self.digest:
            return ancient(self._recipes.started)
        if "digest" in stored and not self._quiet and (changes := self._changes_since(stored)):
            name = self.name.partition(".{")[0]
            self._recipes.say_once(f"Out of date: {name}, as {examples(changes)} changed.")
        return self._recipes.started

    def lineage(self) -> dict[str, str]:
        """The record of this step and of each before it, first to last, scattered ones aside."""
        earlier = {name: path for step in self._after for name, path in step.lineage().items()}
        return earlier if "{" in self.name else earlier | {self.name: self.record_path()}

    def _changes_since(self, stored: Mapping[str, Any]) -> list[str]:
        """Its own. A step that merely follows from a change has nothing to say."""
        changes = ["its method"] * (stored.get("revision") != self.revision)
        for group in ("settings", "files"):
            changes += _differing(stored.get(group, {}), self._recipe[group])
        return changes


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """The keys, or within a block the inner keys, whose values differ."""
    keys = []
    for key in sorted(old.keys() | new.keys()):
        before, now = old.get(key), new.get(key)
        if isinstance(before, dict) and isinstance(now, dict):
            keys += [f"{key}.{inner}" for inner in _differing(before, now)]
        elif before != now:
            keys.append(key)
    return keys
