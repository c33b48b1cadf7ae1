"""Every repair that is offered is pasted, partial ones too, and each claim in its message is checked."""

import re
from collections import Counter

import pytest

from pytest_reqsanity import Analysis, Options
from pytest_reqsanity.checks.explaining.repairs import search
from tests.checks.explaining.random_sets import VARIABLES, random_entries, tangled_entries
from tests.support.seeds import seeds
from tests.support.specs import all_results, spec_of

SEEDS = len(seeds(150))
NO_ROLES = VARIABLES | {"go": "bool", "halt": "bool"}


class Checked:
    def __init__(self, entries, variables, explain=0):
        listed = ({"id": name, **keys} for name, keys in entries.items())
        self.entries, self.variables = entries, variables
        self.spec = spec_of(*listed, variables=variables, checks={"realizability": "auto"})
        with Analysis(self.spec, Options(max_findings=0, explain=explain)) as analysis:
            self.results = [*all_results(analysis), analysis.realizability()]
        self.findings = [(result, finding) for result in self.results for finding in result.findings]

    def sets(self, finding_type):
        return {(r.subject, f.part, frozenset(f.ids)) for r, f in self.findings if f.type == finding_type}

    def subjects(self, finding_type):
        return {subject for subject, _, _ in self.sets(finding_type)}

    def pasted(self, repair):
        language = "fretish" if repair.fretish else "pattern" if repair.pattern else "ltl"
        keys = {language: getattr(repair, language), "quantifier": self.spec.entry(repair.id).quantifier}
        return Checked(self.entries | {repair.id: keys}, self.variables)

    def repairs(self, finding_type):
        return [repair for _, f in self.findings if f.type == finding_type for repair in f.repairs]


def named(pattern, message):
    found = re.search(pattern, message)
    return set(re.findall(r"R[0-9]", found[1])) if found else set()


def check_claims(before, result, finding, repair):
    """Returns the kinds of claim that it made."""
    after, message, own = before.pasted(repair), repair.message, frozenset(finding.ids)
    is_partial, is_consistent = "others remain" in message, not after.sets("conflict")
    revived, half_revived = named(r"Then (.*?) can apply", message), named(r"But (.*?) still cannot", message)
    dead_before, dead = before.subjects("dead-trigger"), after.subjects("dead-trigger")
    assert after.sets("conflict") <= before.sets("conflict")
    assert dead <= dead_before or before.sets("conflict")
    assert (result.subject, finding.part, own) not in after.sets(finding.type)
    if finding.type in ("conflict", "unrealizable"):
        assert any(ids & own for _, _, ids in after.sets(finding.type)) <= is_partial
    elif finding.type == "dead-trigger":
        assert (result.subject in dead) == (is_partial or result.subject in half_revived)
    elif not is_partial and result.subject not in half_revived:
        is_told = bool(re.search(f"{result.subject} (then|still) follows", message))
        assert (result.subject in after.subjects("implied") | after.subjects("tautology")) == is_told
    assert not is_partial or after.sets(finding.type)
    assert not revived & dead
    assert half_revived <= dead or not is_consistent
    assert "That clears" not in message or not dead
    if "then follows" in message and is_consistent:
        assert repair.id in after.subjects("implied") | after.subjects("tautology")
    if "demand just what" in message:
        old = " & ".join(f"({each.ltl})" for each in before.spec.entries if each.ltl)
        new = " & ".join(f"({each.ltl})" for each in after.spec.entries if each.ltl)
        if all(each.ltl and each.is_universal for each in before.spec.entries):
            assert Checked({"D": {"ltl": f"({old}) xor ({new})"}}, before.variables).sets("conflict")
    claims = {"partial": is_partial, "revived": revived, "half": half_revived, finding.type: True}
    return [name for name, is_made in claims.items() if is_made]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries_of", "variables", "count", "claims"),
    [
        (
            tangled_entries,
            VARIABLES,
            SEEDS,
            {"partial", "revived", "half", "conflict", "dead-trigger", "implied"},
        ),
        (random_entries, NO_ROLES, SEEDS // 3, {"unrealizable"}),
    ],
    ids=["tangled", "guessed roles"],
)
def test_each_claim_holds_once_the_repair_is_pasted(entries_of, variables, count, claims):
    made = Counter()
    for seed in range(count):
        before = Checked(entries_of(seed), variables, explain=600)
        for result, finding in before.findings:
            for repair in finding.repairs:
                try:
                    made.update(check_claims(before, result, finding, repair))
                except AssertionError as error:
                    raise AssertionError(
                        (seed, before.entries, result.kind, result.subject, repair)
                    ) from error
    assert claims <= made.keys()


def checked(*sources, variables=None, language="ltl"):
    entries = {f"R{at}": {language: each} for at, each in enumerate(sources, 1)}
    return Checked(entries, variables or VARIABLES, explain=600)


def test_no_repair_makes_a_consistent_file_inconsistent():
    repairs = checked("G(a)", "G(!a -> b)", "G(!b)").repairs("dead-trigger")
    assert "G(!a)" not in [repair.ltl for repair in repairs]


ROWS = {
    "ltl": ["G(mode == off -> X mode == hold)", "G(mode == hold -> X(mode == run & n > 3))"],
    "fretish": [
        "whenever mode = off the unit shall at the next timepoint satisfy mode = hold",
        "whenever mode = hold the unit shall at the next timepoint satisfy mode = run",
    ],
}


@pytest.mark.parametrize(
    ("language", "clashing"),
    [
        ("ltl", ["G(mode == run & go -> X a)", "G(mode == run & halt -> X !a)"]),
        ("ltl", ["G(mode == run & go -> X[2] a)", "G(halt & Y[2] mode == run -> !a)"]),
        ("ltl", ["G(mode == run & go -> a)", "G(mode == run & halt -> b)", "G !(a & b)"]),
        (
            "fretish",
            [
                "in run when go the unit shall immediately satisfy a",
                "whenever mode = run & persisted(1, halt) the unit shall immediately satisfy !a",
            ],
        ),
    ],
    ids=["together", "two steps apart", "by an invariant", "sentences"],
)
def test_rules_that_only_lead_to_a_clash_are_not_edited(monkeypatch, language, clashing):
    monkeypatch.setattr(search, "_MOST_REPAIRS", 100)
    found = checked(*ROWS[language], *clashing, language=language)
    [(_, _, ids)] = found.sets("unrealizable")
    edited = {repair.id for repair in found.repairs("unrealizable")}
    assert {"R1", "R2"} <= ids
    assert edited
    assert not edited & {"R1", "R2"}


def test_a_repair_that_revives_only_the_outer_trigger_says_so():
    found = checked("G(!a & go)", "G(a -> !b)", "G(a -> (b -> halt))")
    messages = [repair.message for repair in found.repairs("dead-trigger") if repair.id == "R1"]
    assert messages
    assert all("But R3 still cannot apply" in message for message in messages)


def test_no_repair_moves_a_guessed_role(monkeypatch):
    monkeypatch.setattr(search, "_MOST_REPAIRS", 100)
    found = checked("G(go -> a & b)", "G(a & halt -> !b)", variables=NO_ROLES)
    repairs = found.repairs("unrealizable")
    assert repairs
    assert not any(found.pasted(repair).sets("unrealizable") for repair in repairs)
