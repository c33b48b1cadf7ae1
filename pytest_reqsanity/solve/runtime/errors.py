"""The ways in which a question can stay open."""


class UndecidedError(Exception):
    """There is no verdict. The text says why, as the rest of a sentence: "the time ran out"."""


class OutOfTimeError(UndecidedError):
    def __init__(self, reason: str = "the time ran out") -> None:
        super().__init__(reason)
