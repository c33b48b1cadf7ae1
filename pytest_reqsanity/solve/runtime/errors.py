"""The ways in which a question can stay open."""


class UndecidedError(Exception):
    """There is no verdict. The text says why, as the rest of a sentence: "the time ran out"."""

    #: The subset of the pool that the search was stuck on, if it can tell.
    culprits = 0


OUT_OF_TIME = "the time ran out"


class OutOfTimeError(UndecidedError):
    """There is no verdict yet, and more time might bring one."""

    def __init__(self, reason: str = OUT_OF_TIME) -> None:
        super().__init__(reason)
