"""How often intervals hold, what importance sampling saves, and the papers' cases judged."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from harness import main, shared, table, timed

from hazardbench.evaluators import compare
from hazardbench.evaluators.formatting import Unit, figure, percent
from hazardbench.evaluators.scores.scoring import scoring_stream
from hazardbench.scenarios.tornado import read_spc
from hazardbench.studies import Study, conservatism, load_study, quality, solve, sweep
from hazardbench.studies.running.session import Session

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.known_truth import DEMANDS, intervals_hold, names_a_winner
from support.resampling import coverage as resampled_coverage

REPETITIONS, DRAWS = 1000, 1000


def coverage() -> None:
    shares = {}
    for name in DEMANDS:
        rows = pd.DataFrame(intervals_hold(name, seed, DRAWS) for seed in range(REPETITIONS))
        for count in 10, 2:
            winners = [names_a_winner(name, seed, DRAWS, count) for seed in range(REPETITIONS)]
            rows[f"a false winner among {count}"] = winners
        shares[name] = rows.mean().map("{:.1%}".format)
    table("Coverage", ["Interval", *DEMANDS], pd.DataFrame(shares).itertuples())


def simulated() -> None:
    rows = [
        *_simulated("tornado-town", ["greedy", "nothing"], 20_000),
        *_simulated("gulf-seasons", ["mean-value", "published-storms"], 10_000),
    ]
    headings = ["Study", "Measure", "Plain: holds", "Plain: ±", "Holds", "±"]
    table("Simulated measures", [*headings, "Difference: holds"], rows)


def _simulated(name: str, policies: list[str], long_run: int) -> list[list[str]]:
    study = load_study(name)
    plans = {policy: solve(study, policy)["plan"] for policy in policies}
    played = compare(
        study.problem, plans, study.hazard, engine=study.engine, draws=2, replications=long_run
    )
    further = min(study.draws, 100 * study.replications)  # as in a run
    plain, sharp = (
        resampled_coverage(played, study.replications, each, REPETITIONS) for each in (0, further)
    )
    return [
        [
            *(f"`{name}`", f"`{key}`"),
            *(f"{value:.1%}" for each in (plain, sharp) for value in each.loc[key, "level"]),
            f"{sharp.loc[(key, 'difference'), 'holds']:.1%}",
        ]
        for key in study.engine.measures
    ]


def importance() -> None:
    joplin, gulf = load_study(shared() / "cases/joplin"), load_study("gulf-seasons")
    rows = _tails(joplin, "published", 10_000, 200) + _tails(gulf, "published-storms", 1000, 100)
    headings = ["Study", "Sampling", "Draws", "Seeds", "99.9% quantile", "Its deviation", "Seconds"]
    table("Importance sampling", [*headings, "Time for equal precision"], rows)


def _tails(study: Study, policy: str, draws: int, seeds: int) -> list[list[object]]:
    plan, counts = solve(study, policy)["plan"], {"plain": 10 * draws, "importance": draws}
    hazards = {name: scoring_stream(study.hazard, 0, name).hazard for name in counts}

    def tail(sampling: str, seed: int) -> float:
        hazard, count = hazards[sampling], counts[sampling]
        scores = compare(study.problem, {"a": plan}, hazard, draws=count, seed=seed)
        return scores.estimator.quantile(scores.losses["a"].to_numpy(), 0.999).mean

    # The two take turns, so that a busy moment of the machine slows both.
    turns = np.array([[timed(partial(tail, it, seed)) for it in counts] for seed in range(seeds)])
    found, seconds = turns[..., 0], np.median(turns[..., 1], axis=0)
    spreads = found.std(axis=0, ddof=1)
    work = seconds * spreads**2  # the variance falls in proportion to the draws
    return [
        [
            *(study.name, sampling, f"{count:,}", seeds),
            f"{figure(found[:, at].mean())} ± {figure(2 * spreads[at] / seeds**0.5)}",
            *(figure(spreads[at]), f"{seconds[at]:.2f}", f"{work[at] / work[0]:.2f}"),
        ]
        for at, (sampling, count) in enumerate(counts.items())
    ]


def joplin() -> None:
    study = load_study(shared() / "cases/joplin")
    budgets = [1e6 * each for each in (0, 1, 2, 3, 5, 7.5, 10, 15, 20, 30)]
    curve = sweep(study, "problem.budget", budgets, policies=["robust"]).findings["sweep"]
    rows = (
        (row.label, figure(row.worst), figure(row.mean), figure(row.cvar95))
        for row in curve.table.itertuples()
    )
    table("The budget curve", ["Budget", "Worst case", "Mean", "CVaR 95%"], rows)
    table(
        "Table 3: the worst case of 100 random plans",
        ["Spent at random", "Mean", "Highest", "Lowest", "Deviation", "Mean on draws"],
        _table_3(study),
    )
    table(
        "Table 4: random plans under the robust plan's worst tornado",
        ["Budget", "Robust", "Mean", "Highest", "Lowest", "Deviation"],
        _table_4(study),
    )
    table(
        "Table 5: the robust plan on draws",
        ["Budget", "Hazard", "Worst case", "Mean", "Largest", "Deviation", "Above it"],
        _table_5(study),
    )
    for policy in "published", "robust":
        print("\n>", *conservatism(study, policy).verdict)
    record = read_spc(shared() / "data/tornado/1950-2022_torn.csv.zip")
    strong = record.query("rating >= 2 and year >= 2007").dropna(subset=["length_mi", "width_mi"])
    longer, wider = strong["length_mi"] > 5, strong["width_mi"] > 0.75
    shares = (percent(marks.mean()) for marks in (longer, wider, longer | wider))
    table(
        "Recorded EF2+ since 2007",
        ["Tornadoes", "Longer", "Wider", "Either"],
        [(len(strong), *shares)],
    )


def _random_plans(study, count=100):
    session = Session(study)
    return {
        str(at): session.optimize("random", study.policies["random"], at).plan
        for at in range(count)
    }


def _spread(values):
    return [figure(each) for each in (values.mean(), values.max(), values.min(), values.std())]


def _table_3(study):
    for share in 0, 0.2, 0.6, 1:
        varied = study.changed({"policies.random.budget_share": share})
        scores = Session(varied).compare(_random_plans(varied, 100 if share else 2)).policies
        yield percent(share), *_spread(scores["worst"]), figure(scores["mean"].mean())


def _table_4(study):
    for budget in 15e6, 30e6:
        varied = study.changed({"problem.budget": budget, "policies.random.budget_share": 1})
        worst = varied.worst_case.adversary(varied.problem)(solve(varied, "robust")["plan"])
        losses = [
            varied.problem.loss(plan, worst.scenarios)[0] for plan in _random_plans(varied).values()
        ]
        yield figure(budget), figure(worst.loss), *_spread(pd.Series(losses))


def _table_5(study):
    hazards = {"5-mile paths": {"kind": "uniform-tornado", "full_length": True}, "climatology": {}}
    for budget in 0, 15e6, 30e6:
        for label, hazard in hazards.items():
            session = Session(study.changed({"problem.budget": budget, "hazard": hazard}))
            scores = session.compare(session.feasible(["robust"]))
            row, losses = scores.policies.loc["robust"], scores.losses["robust"]
            mean = Unit().with_error(scores.estimator.mean(losses.to_numpy()))
            yield (
                figure(budget),
                label,
                figure(row["worst"]),
                mean,
                figure(losses.max()),
                figure(losses.std()),
                percent(row["above_worst"]),
            )


def gulf() -> None:
    found, seconds = timed(
        lambda: quality(load_study(shared() / "cases/gulf-21", {"quality.reduce_to": []}))
    )
    table(
        "gulf-21",
        ["EVPI", "VSS", "Seconds"],
        [(figure(found["evpi"]), figure(found["vss"]), f"{seconds:.0f}")],
    )


if __name__ == "__main__":
    main(coverage=coverage, simulated=simulated, importance=importance, joplin=joplin, gulf=gulf)
