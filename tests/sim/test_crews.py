import math

import pytest
import simpy

from hazardbench.sim.crews import Crews


@pytest.mark.parametrize(
    ("count", "ends"), [(1, [5, 6, 8, 12]), (2, [1, 3, 5, 7]), (math.inf, [1, 2, 5, 6])]
)
def test_jobs_wait_in_order_for_a_crew(count, ends):
    env, finished = simpy.Environment(), []

    def work(hours):
        yield env.timeout(hours)
        finished.append(env.now)

    crews = Crews(env, count, work)
    crews.add([5, 1, 2])
    env.run(until=2)
    crews.add([4])
    env.run()
    assert (finished, crews.idle) == (ends, count)
