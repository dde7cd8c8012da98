"""What an exercise file's check can use. Each file has this module as `checks`."""

from . import _rules as rules
from ._cases import numbers, uneven
from ._marking import Part, expect
from ._searches import CONDUCT, OPTIMISERS, bowl, comes_near, probe, valley, watch

__all__ = [
    "CONDUCT",
    "OPTIMISERS",
    "Part",
    "bowl",
    "comes_near",
    "expect",
    "numbers",
    "probe",
    "rules",
    "uneven",
    "valley",
    "watch",
]
