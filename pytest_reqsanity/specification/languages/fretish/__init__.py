"""FRETish, the structured English of NASA's FRET.

`[scope] [condition] [the] COMPONENT shall [timing] satisfy RESPONSE`.
"""

from .expressions import UnsupportedError
from .meaning import expand, gist
from .sentence import Names, read_sentence

__all__ = ["Names", "UnsupportedError", "expand", "gist", "read_sentence"]
