"""What do the requirements leave unsaid?"""

from .check import check_coverage
from .formalised import check_formalised

__all__ = ["check_coverage", "check_formalised"]
