"""The Markdown summary."""

from .page import MOST_BYTES, render

__all__ = ["MOST_BYTES", "render"]
