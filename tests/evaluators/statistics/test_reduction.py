import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators import reduce_scenarios

from support.known_truth import Demands, Stock


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 5))
def test_reduction_equals_plain_forward_selection(seed, count, keep):
    values, weights = np.random.default_rng(seed).random((2, count))

    def distance(kept):
        return sum(
            w * min(abs(value - each) for each in kept)
            for value, w in zip(values, weights, strict=True)
        )

    kept = []
    for _ in range(min(keep, count)):
        kept.append(min(values, key=lambda each: distance([*kept, each])))
    few = reduce_scenarios(Stock(), Demands(values, weights=weights), [{"stock": 0}], keep)
    assert few.demand.tolist() == kept
    nearest = np.array([min(kept, key=lambda each: abs(each - value)) for value in values])
    assert few.weights == pytest.approx(
        [weights[nearest == each].sum() / weights.sum() for each in kept]
    )
