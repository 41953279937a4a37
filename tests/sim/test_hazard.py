import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.sim import Stream
from hazardbench.sim.retrofit import tornado

from support.towns import village

HAZARD = tornado(village())


@given(st.integers(0, 9000), st.integers(1, 5000))
def test_a_draw_depends_only_on_its_number(start, count):
    stream = Stream.named(HAZARD, 1, "scoring")
    assert np.array_equal(
        stream.draws(count, start).ends, stream.draws(14_000).ends[start:][:count]
    )


def test_seeds_and_names_give_different_draws():
    streams = [Stream.named(HAZARD, seed, name) for seed in (1, 2) for name in ("a", "b")]
    starts = np.concatenate([stream.draws(5000).ends[:, 0] for stream in streams])
    assert len(np.unique(starts)) == 20_000
