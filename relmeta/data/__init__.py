"""Containers for failure data, and readers for the files it comes in."""

from ._arguments import checked as checked
from ._arguments import require_arguments as require_arguments
from ._arguments import require_kind as require_kind
from .events import Events
from .lifetimes import Lifetimes
from .lifetimes import as_record as as_record
from .read.advice import Doubt as Doubt
from .read.advice import Outcome as Outcome
from .read.advice import Reading as Reading
from .read.advice import advise as advise
from .read.advice import as_call as as_call
from .read.advice import merged as merged
from .read.advice import respelled as respelled
from .read.cells import Column as Column
from .read.cells import is_number as is_number
from .read.cells import numbers as numbers
from .read.readers import preview, read_data, read_events, read_lifetimes
from .read.readers import read_with_advice as read_with_advice
from .read.roles import ROLES as ROLES
from .read.roles import ColumnWarning
from .read.sources import Source as Source
from .read.sources import decode as decode
from .read.sources import read_bytes as read_bytes
from .read.sources import rereadable as rereadable
from .read.status import MEANINGS as MEANINGS
from .read.table import Table as Table
from .read.vocabulary import plain as plain
from .read.vocabulary import unit_of as unit_of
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
