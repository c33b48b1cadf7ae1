"""Other tools' requirement files, as specifications."""

from .conversion import FORMATS, Imported, import_file
from .writing import printable

__all__ = ["FORMATS", "Imported", "import_file", "printable"]
