import pytest

from pytest_reqsanity.logic.syntax.parser import parse
from pytest_reqsanity.logic.syntax.printer import format_expr
from tests.support.specs import analysis_of

from .helpers import SPECPRO, convert
from .wordings import sentence_in

IF = "it is always the case that if p holds"


def test_keeps_sentences_ids_roles_and_comments(tmp_path):
    imported, spec = convert(tmp_path, SPECPRO)
    assert (imported.format_title, imported.notes) == ("SpecPro", ())
    assert [entry.id for entry in spec.entries] == ["R1", "R2", "stop"]
    assert spec.entry("R2").pattern == "After open until closed, it is never the case that speed > -1 holds."
    assert (spec.inputs, spec.variables["speed"].kind) == ({"pressed"}, "real")
    assert "  # The door (Tür)\n  - id: R1\n" in imported.text


@pytest.mark.parametrize(
    ("sentence", "formula"),
    [
        ("a or b and c eventually holds.", "F((a | b) & c)"),
        ("not a and b eventually holds.", "F !(a & b)"),
        (f"After q, {IF}, then s previously held.", "F q -> (F(q & F p) -> F(q & (!p W s)))"),
        (f"Globally, {IF}, then s previously held and was preceded by t.", "!p W (s & !p & X(!p W t))"),
        (f"After q, {IF}, then s eventually holds and is succeeded by t.", "G(q -> G(p -> s & X F t))"),
    ],
)
def test_keeps_specpros_meaning_and_says_so(tmp_path, sentence, formula):
    outcome = convert(tmp_path, sentence)
    assert outcome.formulas == {"R1": format_expr(parse(formula))}
    assert outcome.spec.entry("R1").text == sentence
    assert "R1 would mean something else" in outcome.notes


def until_closed(rule, unclosed):
    return {
        "before": f"F r -> (({rule}) U r)",
        "between": f"G(q & F r -> (({rule}) U r))",
        "after-until": f"G(q -> (({rule}) U (r | G({unclosed}))))",
    }


TWO_STIMULI = "s & X(!r U t) -> X(!r U (t & F p))"
#: SpecPro's formulas, where they are not ours.
FORMULAS = {
    "precedence": {"after": "G !q | F(q & (!p W s))"},
    "precedence chain 1-2": {"after": "G !q | (!q U (q & F(p & X F s) -> (!p U t)))"},
    "precedence chain 2-1": {"after": "G !q | (!q U (q & F p -> (!p U (s & !p & X(!p U t)))))"},
    "response chain 1-2": {
        "after": "G(q -> G(p -> s & X F t))",
        **until_closed("p -> (!r U (s & !r & X(!r U t)))", "p -> s & X F t"),
    },
    "response chain 2-1": {
        "globally": "G(s & X F t -> X F(t & F p))",
        "after": "G(q -> G(s & X F t -> X(!t U (t & F p))))",
        **until_closed(TWO_STIMULI, TWO_STIMULI),
    },
    "constrained chain": {
        "after": "G(q -> G(p -> s & !z & X(!z U t)))",
        **until_closed("p -> (!r U (s & !r & !z & X((!r & !z) U t)))", "p -> s & !z & X(!z U t)"),
    },
}


@pytest.mark.parametrize(("name", "scope"), [(name, scope) for name in FORMULAS for scope in FORMULAS[name]])
def test_a_rewritten_sentence_is_equivalent_to_specpros_formula(tmp_path, name, scope):
    ours = convert(tmp_path, sentence_in("specpro", scope, name), "specpro").formulas["R1"]
    with analysis_of(f"({ours}) xor ({FORMULAS[name][scope]})") as analysis:
        assert analysis.consistency().outcome == "failed"


def test_names_that_look_like_operators(tmp_path):
    assert convert(tmp_path, "Globally, X and GF eventually holds.").formulas == {"R1": 'F("X" & "GF")'}


def test_sentences_may_span_and_share_lines(tmp_path):
    text = "Globally,\n a > 1.5 # why\n eventually holds. Globally, b eventually holds\n"
    text += "Before c, d eventually holds"
    assert list(convert(tmp_path, text).formulas.values()) == ["F(a > 1.5)", "F b", "F c -> (!c U (d & !c))"]


def test_a_bad_sentence_keeps_its_place_in_the_numbering(tmp_path):
    outcome = convert(tmp_path, "Globally, a sometimes holds.\nGlobally, a eventually holds.")
    assert outcome.formulas == {"R1": None, "R2": "F a"}
    assert outcome.spec.entry("R1").text == "Globally, a sometimes holds."
    assert "at `sometimes`" in outcome.imported.untranslated["R1"]
