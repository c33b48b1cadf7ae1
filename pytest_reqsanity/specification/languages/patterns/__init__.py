"""Requirements in structured English: the specification patterns and their scopes."""

from .phrasing import sentence_for
from .sentence import Sentence, parse_sentence

__all__ = ["Sentence", "parse_sentence", "sentence_for"]
