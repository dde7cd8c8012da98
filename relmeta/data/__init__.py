"""Containers for failure data, and readers for the files it comes in."""

from ._arguments import checked as checked
from ._arguments import require_arguments as require_arguments
from ._arguments import require_kind as require_kind
from .events import Events
from .lifetimes import Lifetimes
from .lifetimes import as_record as as_record
from .read.cells import Column as Column
from .read.cells import is_number as is_number
from .read.cells import numbers as numbers
from .read.readers import preview, read_data, read_events, read_lifetimes
from .read.roles import ROLES as ROLES
from .read.roles import ColumnWarning
from .read.sources import Source as Source
from .read.sources import decode as decode
from .read.sources import read_bytes as read_bytes
from .read.table import Table as Table
from .read.vocabulary import plain as plain
from .sample import Sample as Sample
from .sample import Tally as Tally

__all__ = [
    "ColumnWarning",
    "Events",
    "Lifetimes",
    "preview",
    "read_data",
    "read_events",
    "read_lifetimes",
]
