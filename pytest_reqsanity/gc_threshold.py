"""Makes Python's garbage collector do less while the loader or the checks are at work, and after.

Formulas and evidence are many small objects that all stay alive, so scanning them again and again is
wasted.
"""

from __future__ import annotations

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], 100_000), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def skip_last_collection() -> None:
    """Spares the interpreter freeing all that one by one as it ends, which can take a tenth of a run.

    Garbage in cycles is then not finalised, so this is only for a process that has run nobody else's tests.
    """
    atexit.register(gc.freeze)
