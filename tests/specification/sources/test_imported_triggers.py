"""However a sentence is rewritten, vacuity knows its scope and its condition."""

import re

import pytest

from pytest_reqsanity import Analysis
from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.specification.languages.patterns.catalogue import SCOPES
from tests.support.specs import options_of

from .helpers import convert
from .wordings import WORDINGS, sentence_in

pytestmark = pytest.mark.slow

CASES = [(tool, scope, name) for tool in WORDINGS for scope in SCOPES for name in WORDINGS[tool]]


def findings(folder, tool, sentence, never=None):
    """Of the sentence R1, beside an R2 that rules out one condition."""
    ban = sentence_in(tool, "globally", "absence", names=[never] * 6) if never else ""
    outcome = convert(folder, f"{sentence}\n{ban}", tool)
    assert not outcome.imported.untranslated
    assert not outcome.spec.warnings
    with Analysis(outcome.spec, options_of()) as analysis:
        result = analysis.vacuity("R1")
    assert result.outcome in ("passed", "failed", "warned")
    return result.findings


def dead(found):
    return [each for each in found if each.type == "dead-trigger" and tuple(each.ids) == ("R2",)]


@pytest.mark.parametrize(("tool", "scope", "name"), CASES)
def test_a_trigger_is_dead_only_when_it_is_ruled_out(tmp_path, tool, scope, name):
    sentence = sentence_in(tool, scope, name)
    assert findings(tmp_path, tool, sentence) == ()
    if scope != "globally":
        opening = "q" if "Q" in SCOPES[scope] else "!r" if tool == "ultimate" else "r"
        assert dead(findings(tmp_path, tool, sentence, never=opening))
    if re.search("that (if|once|after) P", WORDINGS[tool][name]):
        # SpecPro has this chain set off by its S and T.
        condition = "s" if (tool, name) == ("specpro", "response chain 2-1") else "p"
        assert dead(findings(tmp_path, tool, sentence, never=condition))


@pytest.mark.parametrize(("never", "noun", "part"), [("q", "scope", "q"), ("p", "condition", "p & F s")])
def test_a_finding_speaks_of_the_sentence(tmp_path, never, noun, part):
    sentence = sentence_in("ultimate", "after", "precedence chain 1-2")
    [finding] = findings(tmp_path, "ultimate", sentence, never)
    assert (finding.noun, finding.part) == (noun, part)


@pytest.mark.parametrize(
    "names", ["FGHOXZ", "SUWXFH", "OZYGUS", ["always", "mod", "since", "X", "next", "U"]]
)
@pytest.mark.parametrize("name", ["precedence chain 2-1", "constrained chain", "lasting edge response"])
@pytest.mark.parametrize("scope", SCOPES)
def test_a_rewritten_sentence_may_have_names_that_look_like_operators(tmp_path, scope, name, names):
    plain, awkward = (
        convert(tmp_path, sentence_in("ultimate", scope, name, names=each), "ultimate").spec.entry("R1").expr
        for each in ("pstzqr", names)
    )
    renamed = dict(zip("pstzqr", names, strict=True))
    assert [(node.op, node.value and renamed[node.value.name]) for node in postorder(plain)] == [
        (node.op, node.value and node.value.name) for node in postorder(awkward)
    ]
