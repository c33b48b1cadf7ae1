import random
import subprocess
import sys

import pytest

from pytest_reqsanity import parse_specification
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.files import limits
from tests.specification.helpers import document, load

from .test_file_format import EVERYTHING

pytestmark = pytest.mark.slow

LOAD_UNDER_CAPS = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from pytest_reqsanity import SpecificationError, load_specification
try:
    load_specification(sys.argv[1])
except SpecificationError as error:
    print(error)
"""


def doubling(first, step, count=60):
    return f" d0: {first}\n" + "".join(f" d{n + 1}: {step.format(n=n, next=n + 1)}\n" for n in range(count))


OVERSIZED = {
    "20 MB": lambda: "#" * (limits.MAX_BYTES + 1),
    "YAML values": lambda: document("a", head="meta:\n" + doubling("&d0 [x]", "&d{next} [*d{n}, *d{n}]")),
    "100 deep": lambda: document("a", head="meta:\n" + "- " * 200),
    "more than 100 deep": lambda: document("a", head="meta:\n" + doubling("&d0 []", "&d{next} [*d{n}]", 200)),
    "100,000 operators": lambda: document("d60", head="definitions:\n" + doubling("a", "d{n} & d{n}")),
    "digits": lambda: document("x < d8", head="definitions:\n" + doubling("1e300", "d{n} * d{n}", 8)),
    "5,000 deep": lambda: document("X " * (limits.MAX_NESTING + 1) + "a"),
    "1,000,000 characters": lambda: document("(" * (limits.MAX_FORMULA_LENGTH + 1)),
    "50,000 entries": lambda: document(*["a"] * (limits.MAX_ENTRIES + 1)),
    "2,000 values": lambda: document(*[f"mode == v{n}" for n in range(limits.MAX_VALUES + 1)]),
    "cases": lambda: document(" + ".join(f"abs(x{n})" for n in range(20)) + " < 1"),
    "too intricate": lambda: document("(" * 4000 + " & ".join(["a"] * 20_000) + ") & b" * 4000),
    "1,000 errors": lambda: document(*["a &"] * 1100),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits that are enforced")
@pytest.mark.parametrize("words", OVERSIZED)
def test_past_a_limit_the_refusal_is_clear_and_cheap(tmp_path, words):
    path = tmp_path / "big.req.yaml"
    path.write_text(OVERSIZED[words]())
    command = [sys.executable, "-c", LOAD_UNDER_CAPS, path]
    assert words in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_what_users_bring_is_within_the_limits():
    chain = "definitions:\n" + "".join(f" d{n}: d{n + 1}\n" for n in range(3000))
    spec = load("X " * limits.MAX_NESTING + "a", "F[0..28800] a", "d0", head=chain)
    assert [entry.constraint.steps for entry in spec.entries] == [limits.MAX_NESTING, 28800, 0]
    assert set(spec.variables) == {"a", "d3000"}


def mutate(rng, text):
    pieces = [
        *"\n\t :-[]{}&*!#|>'\"\\,?%()=<1é\0",
        "&a ",
        "*a",
        "<<: ",
        "---\n",
        "~",
        "prev(",
        "low",
        "pump",
        "on",
    ]
    for _ in range(rng.randint(1, 3)):
        words = text.split(" ")
        start = rng.randrange(len(text))
        choice = rng.randrange(4)
        if choice == 0:
            text = text[:start] + rng.choice(pieces) + text[start + rng.randrange(3) :]
        elif choice == 1:
            lines = text.split("\n")
            lines[rng.randrange(len(lines))] = rng.choice(lines)
            text = "\n".join(lines)
        else:
            words[rng.randrange(len(words))] = rng.choice(words if choice == 2 else pieces)
            text = " ".join(words)
    return text


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["pump", "level", "dry", "starts", "low", "on", "off", "0", "1.5", "true"])
    forms = ["prev({})", "prev({}, {})", "ite({}, {}, {})", "abs({})", "-{}", "G {}"]
    forms += [f"({{}} {op} {{}})" for op in ("==", "==", "!=", "<", "+", "*", "/", "&")]
    return rng.choice(forms).format(*[random_formula(rng, rng.randrange(depth)) for _ in range(3)])


def loads(text):
    """Whether it loads. Anything but a result or a located error fails the test."""
    try:
        parse_specification(text)
    except SpecificationError as error:
        errors = error.diagnostics
    else:
        return True
    assert errors, text
    for each in errors:
        assert 1 <= each.location.line <= text.count("\n") + 1, text
        assert not each.source_line or 1 <= each.location.column <= len(each.source_line) + 1, text
    return False


def test_any_file_gives_a_specification_or_located_errors():
    rng = random.Random(3)
    assert 20 < sum(loads(mutate(rng, EVERYTHING)) for _ in range(1500)) < 1000


def test_any_mix_of_types_gives_a_specification_or_located_errors():
    rng = random.Random(4)
    variables = "variables: {pump: [on, off, 0], level: real, dry: bool, starts: int}\n"
    heads = (
        f"{rng.choice([variables, ''])}definitions:\n low: {random_formula(rng, rng.randrange(2))}"
        for _ in range(2000)
    )
    assert 100 < sum(loads(document(random_formula(rng, 3), head=head)) for head in heads) < 1500
