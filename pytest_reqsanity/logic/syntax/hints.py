"""What to say about text that does not parse.

A hint that leads to a formula with another meaning is worse than none. So each either holds for
every formula that can draw it, or says on what condition it holds.
"""

from __future__ import annotations

import unicodedata

from .durations import read_duration, unit_of
from .lexer import MAX_EXPONENT, MAX_NUMBER_LENGTH, is_operator_run, is_word, read_number, split_bound
from .notation import FUNCTIONS, INFIX, PREFIX, UNARY_TEMPORAL

_MEMBERSHIP = "a set follows `in` or `not in`, as in `x in {a, b}`"
_DURATIONS = "a duration stands in a bound, as in `F[0..5 s]`, or is a definition"
#: For words that other notations put before their operand.
_PREFIXES = {
    "next": "write `next(t)`, with the brackets",
    "globally": "write `globally a` as `always(a)`, with all that it covers in the brackets",
    "if": "write `if a then b` as `(a -> b)`, and `if c then a else b` as `ite(c, a, b)`",
}
_PREVIOUS = ("previous", "prev", "pre")
#: As Breach, RTAMT and papers write them, with or without `_` before a bound.
_FOREIGN_TEMPORAL = {
    **{"alw": "G", "always": "G", "globally": "G", "ev": "F", "eventually": "F", "finally": "F"},
    **{"hist": "H", "historically": "H", "once": "O", "until": "U", "since": "S"},
    **{letter.lower(): letter for letter in "GFHOUS"},
}
#: Between or beside two names, these are operators of some other language, and no part of a name.
_FOREIGN_OPERATORS = frozenset(
    ["is", "not", "then", "else", "div", "rem", "unless", "before", "after", "within", "for", "when", "while"]
)


def for_foreign_word(before: str, token: str) -> str:
    """Return our spelling of `else` or `previous x`, in a formula or in FRETish; or nothing."""
    if token.lower() == "else":
        return "write `if c then a else b` as `ite(c, a, b)`"
    if before.lower() in _PREVIOUS:
        return (
            f"write the value one step ago as `prev({token if is_word(token) else 'x'})`, with the brackets"
        )
    return ""


def for_missing_operator(before: str, token: str, following: str) -> str:
    """Return advice on two operands in a row, `before` and `token`; or nothing."""
    word = following.lower() if token.lower() == "not" else token.lower()
    if advice := _MEMBERSHIP if word == "in" else _PREFIXES.get(before.lower()):
        return advice
    if advice := for_foreign_word(before, token):
        return advice
    if before.lower() in ("alw", "ev", "hist"):
        return f"write `{before}` as `{_FOREIGN_TEMPORAL[before.lower()]}`"
    if token.endswith("_") and following[:1] == "[" and (advice := _for_foreign_bound(token, following)):
        return advice
    if read_number(before) is not None:
        return f"numbers have no units, and {_DURATIONS if unit_of(token) else 'a product needs `*`'}"
    if _FOREIGN_OPERATORS & {before.lower(), token.lower()}:
        return ""
    if before.isalpha() and (before.upper() in PREFIX or is_operator_run(before.upper())):
        return f"operators are capital letters, so did you mean `{before.upper()}`?"
    if token.upper() in INFIX:
        return f"operators are capital letters, so did you mean `{token.upper()}`?"
    if set(before) <= UNARY_TEMPORAL:
        return f"if `{before}` means operators, write `{' '.join(before)}`"
    if is_word(before) and token == "(":
        return f"the functions are {', '.join(sorted(FUNCTIONS))}"
    if is_word(before) and is_word(token):
        return f"if `{before} {token}` is the name of one signal, put it in double quotes"
    return ""


def _for_foreign_bound(word: str, bound: str) -> str:
    """Return our spelling of a bounded operator such as `alw_[0,5]`; or nothing."""
    letter, ends = _FOREIGN_TEMPORAL.get(word.lower().removesuffix("_")), split_bound(bound)
    if letter is None or len(ends) != 2:
        return ""
    own = f"{letter}[{ends[0]}..{ends[1]}]"
    return f"write `{word}{bound}` as `{own}` if it counts steps, or else with a unit at each end"


def describe_stray(token: str, before: str = "") -> str:
    """Return what to say of a token that cannot stand in a formula, after the token `before`."""
    if token in "'’′" and (is_word(before) or before == ")"):
        name = before if is_word(before) else "x"
        return (
            f"{token} cannot stand in a formula; write the value at the next step as `next({name})`, "
            "and quote a name with double quotes"
        )
    if token[0] == "[":
        return _for_foreign_bound(before, token) or (
            "a bound must follow its operator, as in `F[0..5]`, and an index is a number that touches "
            "its name, as in `valve[2]`; any other name with `[` goes in double quotes"
        )
    if read_duration(token):
        return f"`{token}` cannot stand here: numbers have no units, and {_DURATIONS}"
    if token[0].isascii() and token[0].isdigit():
        return (
            f"`{token}` is neither a name nor a number; numbers have no units, at most "
            f"{MAX_NUMBER_LENGTH} digits, and an exponent of at most {MAX_EXPONENT}"
        )
    if token in "{}∈∉":
        return f"`{token}` cannot stand here: {_MEMBERSHIP}"
    if token in "'‘’`":
        return f"{token} cannot stand in a formula; names are quoted with double quotes"
    if token == "#":
        return "`#` cannot stand in a formula; put the comment on a line of its own"
    odd = next((letter for letter in token if not f"a{letter}".isidentifier() and letter != "."), token[0])
    shown = f"`{odd}`" if odd.isprintable() else "this character"
    if not odd.isascii() or not odd.isprintable():
        shown += f" (U+{ord(odd):04X} {unicodedata.name(odd, 'unnamed').lower()})"
    if odd in "?:;\\" or unicodedata.category(odd) in ("Sm", "No", "Po"):
        # An operator, a power or a prime. In quotes it would become a signal that nothing else mentions.
        return f"{shown} cannot stand in a formula"
    return f"{shown} cannot stand in a formula; if it is part of a signal's name, put that in double quotes"
