"""Small Boolean traces, written as `"p . pq | s"`: a word for each step, with the loop after the bar."""

from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.expr import Expr, postorder, substitute
from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import variable

LETTERS = "pstzqr"


def trace(text):
    """With no bar, nothing holds after the last step."""
    prefix, _, loop = text.partition("|")
    steps = prefix.split() + (loop.split() or ["."])
    columns = {variable(letter): [letter in step for step in steps] for letter in LETTERS}
    return Trace.from_steps(columns, len(prefix.split()))


def boolean(expr):
    """The normal form, with every name taken to be a Boolean variable."""
    names = [node for node in postorder(expr) if node.op == "name"]
    return lower(substitute(expr, {name: Expr("variable", value=variable(name.value)) for name in names}))


def satisfies(text, expr):
    return holds(boolean(expr), trace(text))


def random_trace(rng):
    density = {letter: rng.choice([0.1, 0.3, 0.7]) for letter in LETTERS}

    def steps(count):
        return " ".join("".join(c for c in LETTERS if rng.random() < density[c]) or "." for _ in range(count))

    return f"{steps(rng.randrange(9))} | {steps(rng.randrange(1, 4))}"
