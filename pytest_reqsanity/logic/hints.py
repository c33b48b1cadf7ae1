"""What to say about text that does not parse.

A hint that leads to a formula with another meaning is worse than none. So each either holds for
every formula that can draw it, or says on what condition it holds.
"""

from __future__ import annotations

import unicodedata

from .lexer import MAX_EXPONENT, MAX_NUMBER_LENGTH, is_operator_run, is_word, read_number
from .notation import INFIX, PREFIX, UNARY_TEMPORAL

_MEMBERSHIP = (
    "there are no sets; write `x in {a, b}` as `(x == a | x == b)`, "
    "and `x not in {a, b}` as `(x != a & x != b)`"
)
_REMAINDER = "there is no remainder, since arithmetic is linear; list the values, as in `(n == 0 | n == 8)`"
_NEXT = (
    "write `next(c)` of a condition as `(X c)`, with the brackets; for a number or a value, compare one "
    "step later and look back, as in `X(n == prev(n) + 1)` for `next(n) == n + 1`"
)
#: For words that other notations put before their operand.
_PREFIXES = {
    "next": _NEXT,
    **{
        word: f"write `{word} a` as `{spelling}(a)`, with all that it covers in the brackets"
        for word, spelling in [
            ("always", "G"),
            ("globally", "G"),
            ("eventually", "F"),
            ("never", "G !"),
            ("once", "O"),
            ("historically", "H"),
        ]
    },
    "if": "write `if a then b` as `(a -> b)`",
}
#: For words that other notations put between their operands.
_INFIXES = {
    "in": _MEMBERSHIP,
    "mod": _REMAINDER,
    "until": "for `until` write `U`",
    "since": "for `since` write `S`",
}
_SYMBOLS = {"{": _MEMBERSHIP, "}": _MEMBERSHIP, "∈": _MEMBERSHIP, "∉": _MEMBERSHIP, "%": _REMAINDER}
#: Between or beside two names, these are operators of some other language, and no part of a name.
_FOREIGN_OPERATORS = frozenset(
    ["is", "not", "then", "else", "div", "rem", "unless", "before", "after", "within", "for", "when", "while"]
)


def for_missing_operator(before: str, token: str, following: str) -> str:
    """Advice on two operands in a row, or nothing."""
    word = following.lower() if token.lower() == "not" else token.lower()
    if advice := _INFIXES.get(word) or _PREFIXES.get(before.lower()):
        return advice
    if read_number(before) is not None:
        return "numbers have no units, and a product needs `*`"
    if _FOREIGN_OPERATORS & {before.lower(), token.lower()}:
        return ""
    if before.isalpha() and (before.upper() in PREFIX or is_operator_run(before.upper())):
        return f"operators are capital letters, so did you mean `{before.upper()}`?"
    if token.upper() in INFIX:
        return f"operators are capital letters, so did you mean `{token.upper()}`?"
    if set(before) <= UNARY_TEMPORAL:
        return f"if `{before}` means operators, write `{' '.join(before)}`"
    if is_word(before) and token == "(":
        return "the only functions are abs, prev and ite"
    if is_word(before) and is_word(token):
        return f"if `{before} {token}` is the name of one signal, put it in double quotes"
    return ""


def describe_stray(token: str) -> str:
    if token[0] == "[":
        return "a bound must follow its operator, as in `F[0..5]`; a name with `[` goes in double quotes"
    if token[0].isascii() and token[0].isdigit():
        return (
            f"`{token}` is neither a name nor a number; numbers have no units, at most "
            f"{MAX_NUMBER_LENGTH} digits, and an exponent of at most {MAX_EXPONENT}"
        )
    if token in _SYMBOLS:
        return f"`{token}` cannot stand in a formula: {_SYMBOLS[token]}"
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
