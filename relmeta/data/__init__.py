"""Containers for failure data, and readers for the files it comes in."""

from ._cells import Column as Column
from ._cells import is_number as is_number
from ._cells import numbers as numbers
from ._events import Events
from ._files import Source as Source
from ._files import decode as decode
from ._files import read_bytes as read_bytes
from ._lifetimes import Lifetimes
from ._lifetimes import as_record as as_record
from ._readers import preview, read_data, read_events, read_lifetimes
from ._roles import ROLES as ROLES
from ._roles import ColumnWarning
from ._sample import Sample as Sample
from ._sample import Tally as Tally
from ._table import Table as Table
from ._vocabulary import plain as plain

__all__ = [
    "ColumnWarning",
    "Events",
    "Lifetimes",
    "preview",
    "read_data",
    "read_events",
    "read_lifetimes",
]
