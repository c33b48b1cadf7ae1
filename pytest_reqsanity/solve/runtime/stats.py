"""How the questions were answered."""

from dataclasses import dataclass


@dataclass
class Stats:
    """Counts of questions, by what answered them."""

    #: Questions that went to a solver.
    solver_calls: int = 0
    #: Questions that evidence from the cache answered.
    cache_hits: int = 0
    #: Questions that an earlier answer in the same run settled.
    inferred: int = 0
    #: Solver calls for stories and repairs. The other counts leave explaining out.
    explaining_calls: int = 0

    def __add__(self, other: "Stats") -> "Stats":
        return Stats(**{name: count + getattr(other, name) for name, count in vars(self).items()})
