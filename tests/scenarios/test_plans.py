import pytest

from hazardbench.scenarios import InputError
from hazardbench.scenarios.plans import check_shape, marks_of


def test_unknown_and_repeated_names_are_violations():
    violations = []
    marks = marks_of([7, "Cafe\u0301", "7", "Nort"], ["7", "North", "Café"], "site", violations)
    assert marks.tolist() == [True, False, True]
    assert [each.rule for each in violations] == ["repeated-site", "unknown-site"]
    assert "Did you mean 'North'?" in violations[1].message


def test_a_name_is_not_compared_with_every_other():
    comparisons = []

    class Name(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            comparisons.append(other)
            return str.__eq__(self, other)

    names = [str(number) for number in range(1000)]
    assert marks_of(names, list(map(Name, names)), "site", []).all()
    assert len(comparisons) < 5 * len(names)


@pytest.mark.parametrize("plan", [[], {}, {"open": "A"}, {"open": {"A": "B"}}, {"open": [True]}])
def test_a_plan_of_another_shape_is_shown_the_right_one(plan):
    with pytest.raises(InputError, match=r'looks like \{"open": \["site"\]\}'):
        check_shape(plan, {"open": ["site"]})
