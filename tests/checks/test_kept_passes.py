"""A pass is kept across an edit only if nothing that it rests on has changed."""

import pytest

from pytest_reqsanity import Analysis, Options
from tests.support.specs import spec_of

RULE = "G(a -> x)"


def outcomes(kind, folder, *specs):
    found = []
    for spec in specs:
        with Analysis(spec, Options(cache_dir=folder)) as analysis:
            # Passes are kept and reused only beside the behaviour that this finds.
            assert analysis.consistency().outcome == "passed"
            found.append(getattr(analysis, kind)("R1").outcome)
    return found


@pytest.mark.parametrize(
    ("others", "added"),
    [
        pytest.param([], "G !x", id="a rule on its own variable"),
        pytest.param(["G(x -> y)"], "G !y", id="a rule on a variable that its witness changes"),
        pytest.param(["G(x -> !y)"], "G y", id="a rule that changes only the base beside it"),
        pytest.param(["G(x -> y)", "G(y | !y)"], "G !y", id="a rule that leaves the base as it is"),
    ],
)
def test_an_added_rule_kills_a_trigger(others, added, tmp_path):
    specs = spec_of(RULE, *others), spec_of(RULE, *others, added)
    assert outcomes("vacuity", tmp_path, *specs) == ["passed", "failed"]


def test_a_neighbour_is_rewritten_over_the_same_variables(tmp_path):
    specs = spec_of(RULE, "G(x -> y)"), spec_of(RULE, "G(x -> y) & G(x -> !y)")
    assert outcomes("vacuity", tmp_path, *specs) == ["passed", "failed"]


def test_an_existential_entry_becomes_universal(tmp_path):
    specs = [spec_of(RULE, {"ltl": "G !a", "quantifier": each}) for each in ("exists", "forall")]
    assert outcomes("vacuity", tmp_path, *specs) == ["passed", "failed"]


def test_a_requirement_becomes_an_assumption(tmp_path):
    weak, strong = {"id": "R1", "ltl": "G(a -> F x)"}, {"id": "R2", "ltl": RULE}
    specs = spec_of(assumptions=[weak], requirements=[strong]), spec_of(assumptions=[weak, strong])
    assert outcomes("redundancy", tmp_path, *specs) == ["passed", "failed"]
