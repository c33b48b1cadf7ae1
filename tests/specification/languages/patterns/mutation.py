"""Damage for the fuzz tests of sentences and imported files."""

_NOISE = [
    *"\"'()[]{},.:;#!-\\$\n\t\x00é“\u2028\ud800",
    " and ",
    " holds ",
    "/*",
    "//",
    "1e999",
    "9" * 30,
    "null",
    "->",
]


def mutated(text, rng):
    for _ in range(rng.randrange(1, 4)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 1, 4, 12])
        elsewhere = rng.randrange(len(text) + 1)
        text = (
            text[:start] + rng.choice(["", rng.choice(_NOISE), text[elsewhere : elsewhere + 8]]) + text[end:]
        )
    return text
