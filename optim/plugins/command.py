"""An optimizer in any language: a request as JSON on standard input, a plan file on output."""

import json
import shutil
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...scenarios import InputError, Problem
from ...scenarios.exchange import Exchange, as_json
from ...scenarios.files.planfile import Claims, parse_plan_file
from ...scenarios.files.text import decode
from ...scenarios.settings import Count
from ...sim.hazard import support_of
from ..protocol import DEFAULT_GAP, Context, OptimizerError, Solution
from .code_files import files_named, is_code, modules_named, reached_from
from .fingerprints import file_hash
from .processes import grace, run_program

REQUEST_FORMAT = 1
_DEFAULT_DRAWS = 200  # few, since every draw is written into the request
_SHOWN_OUTPUT = 2000  # bytes of unusable output for the log: enough to see what it is


@dataclass(frozen=True)
class Command:
    """The command line `words`, which runs in `folder`."""

    words: Sequence[str]
    folder: Path
    exchange: Exchange

    def __call__(
        self, problem: Problem, context: Context, *, draws: Count | None = None, **options: Any
    ) -> Solution:
        """Run the program. Its other options go to it as they are."""
        request = json.dumps(self.request(problem, context, draws=draws, **options)).encode()
        deadline = time.time() + context.time_limit + grace(context.time_limit)
        output, log, fault = run_program(self.words, request, lambda: deadline, self.folder)
        if fault:
            raise OptimizerError(fault, log)
        try:
            plan, claims = parse_plan_file(decode(output, Path("its output")), problem.kind)
            return _solution(plan, claims, options, log)
        except (InputError, ValueError) as error:
            shown = output[:_SHOWN_OUTPUT].decode(errors="replace")
            raise OptimizerError(
                f"its standard output cannot be used: {str(error).rstrip('.')}. Print nothing "
                "else there",
                f"{log}\n[standard output]\n{shown}",
            ) from None

    def request(
        self, problem: Problem, context: Context, *, draws: int | None = None, **options: Any
    ) -> dict[str, Any]:
        """What the program reads."""
        scenarios = context.scenarios(draws, _DEFAULT_DRAWS)
        rows = zip(self.exchange.draws(problem, scenarios), scenarios.probabilities, strict=True)
        request = {
            "format": REQUEST_FORMAT,
            "problem": problem.kind,
            "options": options,
            "time_limit": context.time_limit,
            "seed": context.seed,
            "worst_case": getattr(context.worst_case, "__dict__", {}),
            "data": self.exchange.data(problem, scenarios),
            "exact": scenarios is support_of(context.hazard),
            "draws": [{**row, "probability": chance} for row, chance in rows],
        }
        return dict(as_json(request))

    def code_hashes(self, mentions: set[str]) -> list[Any] | None:
        """The hashes of its code, if it names any. `mentions` gains the data that this names."""
        words, folder = self.words, self.folder
        named = files_named(words, folder)
        modules = [word.partition(".")[0] for flag, word in pairwise(words) if flag == "-m"]
        code, data = reached_from([*filter(is_code, named), *modules_named(modules, folder)])
        mentions.update(map(str, data))
        on_path = [Path(it).resolve() for it in [shutil.which(words[0])] if it]
        # An interpreter given by its path says nothing of the code that it runs.
        if not code - {path for path in on_path if not path.is_relative_to(folder)}:
            return None
        return [*map(file_hash, sorted(code)), *(path.stat().st_mtime_ns for path in on_path)]


def _solution(plan: Any, claims: Claims, options: Mapping[str, Any], log: str) -> Solution:
    """A program's "optimal" stands only if its bound proves the gap that the policy asks for."""
    stated: dict[str, Any] = {"message": claims.message, "risk": claims.risk, "log": log}
    stated["service"] = claims.service
    if claims.status == "optimal" and claims.objective is not None and claims.bound is not None:
        gap = float(options.get("gap", DEFAULT_GAP))
        proven = Solution.bounded(plan, claims.objective, claims.bound, gap, claims.criterion)
        return replace(proven, **stated)
    status = "feasible" if claims.status == "optimal" else claims.status
    return Solution(plan, claims.objective, claims.bound, status, claims.criterion, **stated)
