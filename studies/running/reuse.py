"""Solved plans in the cache. One is used again only if all that went into it is unchanged."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...evaluators.execution.cache import key_of
from ...optim.plugins.code_files import data_named
from ...optim.plugins.command import Command
from ...optim.plugins.fingerprints import file_hash, fingerprint
from ...scenarios.files.planfile import SolvedPlan
from ...scenarios.files.tables import TableFile
from ..definition.policy import Optimized
from ..definition.study import Study
from ..reporting.output import to_json

PLAN = "plan"


class Slot:
    """The place in the cache for one solve of a `policy`. `given` is all but the policy.

    Any other file that the policy's code or options name has to be unchanged too, unless the
    solve itself wrote to it, as to a log.
    """

    def __init__(self, study: Study, policy: Optimized, given: Any) -> None:
        self._study, self._mentions, self._key = study, set[str](), None
        if study.cache:
            declared = [it for it in policy.options.values() if isinstance(it, Path | TableFile)]
            program, mentions = policy.optimizer, self._mentions
            self._key = key_of(
                PLAN,
                fingerprint(given, declared),
                fingerprint(replace(policy, repeats=1), mentions=mentions),
                program.code_hashes(mentions) if isinstance(program, Command) else "",
            )
        self._before = _hashes(self._mentions, study)

    def get(self) -> SolvedPlan | None:
        """The plan of an earlier solve, if there is one that still holds."""
        if not (stored := self._study.cache.get(self._key)):
            return None
        entry = json.loads(stored)
        read = {path: it for path, it in self._before.items() if path not in entry["wrote"]}
        return SolvedPlan.from_dict(entry["document"]) if read == entry["read"] else None

    def put(self, solved: SolvedPlan) -> SolvedPlan:
        """Keep the plan of a solve that has just ended, if it is feasible. Returns it."""
        if solved.feasible and self._key:
            after = _hashes(self._mentions, self._study)
            read = {path: it for path, it in self._before.items() if after.get(path) == it}
            wrote = sorted(after.keys() - read.keys())
            entry = {"document": solved.to_dict(), "read": read, "wrote": wrote}
            self._study.cache.put(self._key, to_json(entry, None).encode())
        return solved


def _hashes(mentions: set[str], study: Study) -> dict[str, str]:
    files = data_named(mentions, study.folder, Path())
    return {str(path): file_hash(path) for path in files}
