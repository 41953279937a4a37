import pytest

from hazardbench.scenarios import InputError, read_plan
from hazardbench.scenarios.files.planfile import Claims

from support.towns import village


def test_a_plan_saved_on_windows(tmp_path):
    text = '{"format": 1, "problem": "retrofit",\r\n"plan": {"retrofit": {"B": "clips"}}}'
    (tmp_path / "p.json").write_bytes(text.encode("utf-16"))
    assert read_plan(tmp_path / "p.json", village()) == {"retrofit": {"B": "clips"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not JSON"),
        ("[]", "no 'plan' object"),
        ('{"format": 2, "plan": {}}', "'format' is 2"),
        ('{"problem": "sensors", "plan": {}}', "'problem' is 'sensors'"),
        ('{"plan": {"open": []}}', "no 'retrofit' object"),
        ('{"plan": {"retrofit": {"B": 3}}}', "not a name"),
        ('{"plan": {"retrofit": {"B": "clips", "B": "none"}}}', "'B' is both"),
    ],
)
def test_what_is_no_plan_is_bad_input(tmp_path, text, message):
    (tmp_path / "p.json").write_text(text)
    with pytest.raises(InputError, match=rf"p\.json.*{message}"):
        read_plan(tmp_path / "p.json", village())


def test_a_misspelt_claim_gets_a_warning():
    with pytest.warns(UserWarning, match="Did you mean 'objective'"):
        assert Claims.of({"objectve": 3, "seconds": 1}, ()).objective is None
