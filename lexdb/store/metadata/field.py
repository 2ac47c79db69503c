"""One field of some rows, which are the documents or the regions of one name, with what its values mean."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy, unchunked
from lexdb.base.notes import counted, note
from lexdb.errors import UsageError, excerpt
from lexdb.store.metadata import kinds
from lexdb.store.metadata.kinds import Declared, Kind, Tally
from lexdb.text.dates import MAY_HAVE_YEAR_FIRST, Period, period_names, read_dates, with_years_first
from lexdb.text.intervals import Convention, Intervals, Readings
from lexdb.text.numbers import read_numbers

READERS: dict[Kind, Callable[[pa.Array], Readings]] = {"number": read_numbers, "date": read_dates}
_SAMPLE_SIZE = 1000


class Field:
    """A field's values. A row has none, one or, where it holds a list, several: each of those is an item.

    - `written` has each row's value as one string, or null.
    - `values` has the distinct items. The methods that take or give an array "by value" follow its order.
    - `owners` and `codes` have, for each item, its row and its place in `values`.
    """

    def __init__(
        self, name: str, row_noun: str, written: pa.Array, lists: pa.Array | None, declared: Declared | None
    ) -> None:
        """Take in a field. `lists` has the items of each row that holds a list, and null for the others."""
        self.name = name
        self.row_noun = row_noun  # what messages call a row
        self.written = written
        self.declared = declared
        is_single = written.is_valid() if lists is None else pc.and_(written.is_valid(), lists.is_null())
        items = written.filter(is_single)
        self.owners: Array = np.flatnonzero(to_numpy(is_single))
        if lists is not None:
            items = pa.concat_arrays([items, pc.fill_null(lists.flatten(), "")])
            self.owners = np.append(self.owners, to_numpy(pc.list_parent_indices(lists)))
        coded = unchunked(items.dictionary_encode())
        self.values: pa.Array = coded.dictionary
        self.codes = to_numpy(coded.indices)
        self._readings: dict[Kind, Readings] = {}

    # From values to rows

    def rows_with(self, is_wanted: Array) -> Array:
        """Tell, for each row, whether it has a wanted item. `is_wanted` is by value."""
        has_one = np.zeros(len(self.written), bool)
        has_one[self.owners[is_wanted[self.codes]]] = True
        return has_one

    @property
    def has_lists(self) -> bool:
        """Whether any row has several items."""
        return len(np.unique(self.owners)) < len(self.owners)

    def first_codes(self) -> Array:
        """Return, for each row, the place in `values` of its first item, or -1 where it has none."""
        codes = np.full(len(self.written), -1)
        rows, firsts = np.unique(self.owners, return_index=True)
        codes[rows] = self.codes[firsts]
        return codes

    def example(self, is_wanted: Array) -> str:
        """Return the first wanted value, as a message quotes it. `is_wanted` is by value."""
        return excerpt(self.values[int(is_wanted.argmax())].as_py())

    def rows_have(self, count: int) -> str:
        """Return the start of a sentence on so many rows: "1 document has", "2 documents have"."""
        return f"{counted(count, self.row_noun)} {'has' if count == 1 else 'have'}"

    # What the values mean

    def readings(self, kind: Kind) -> Readings:
        """Return, by value, the meanings as numbers or as dates."""
        if kind not in self._readings:
            has_year_first = kind == "date" and self.declared and self.declared.has_year_first
            self._readings[kind] = READERS[kind](with_years_first(self.values) if has_year_first else self.values)
        return self._readings[kind]

    @cached_property
    def tally(self) -> Tally:
        """How many items can be read in each way."""
        items_by_value = np.bincount(self.codes, minlength=len(self.values))
        known = int(items_by_value[~kinds.is_unknown(self.values)].sum())
        if self._is_plainly_text():
            return Tally(known, numbers=0, dates=0, compact_days=0)
        is_date = self.readings("date").is_read
        is_compact = to_numpy(pc.match_substring_regex(self.values, kinds.COMPACT_DAY))
        return Tally(
            known=known,
            numbers=int(items_by_value[self.readings("number").is_read].sum()),
            dates=int(items_by_value[is_date].sum()),
            compact_days=int(items_by_value[is_date & is_compact].sum()),
        )

    def _is_plainly_text(self) -> bool:
        """Tell whether a large field has no number or date in a sample, which spares reading a million titles."""
        if len(self.values) <= _SAMPLE_SIZE:
            return False
        sample = self.values.take(np.random.default_rng(0).choice(self.codes, _SAMPLE_SIZE))
        sample = sample.filter(~kinds.is_unknown(sample))
        return 2 * len(sample) > _SAMPLE_SIZE and not any(read(sample).is_read.any() for read in READERS.values())

    @property
    def kind(self) -> Kind:
        """Whether it holds text, numbers or dates."""
        return self.declared.kind if self.declared else kinds.kind_shown(self.name, self.tally)

    @cached_property
    def is_missing(self) -> Array:
        """By value, whether it only stands for the lack of one, as n/a does."""
        return kinds.is_blank(self.values) if self.kind == "text" else kinds.is_unknown(self.values)

    def declared_convention(self, kind: Kind) -> Convention | None:
        """Return the convention that a user has declared for its numbers or dates, if any."""
        return self.declared.convention if self.declared and self.declared.kind == kind else None

    def conventions(self, kind: Kind) -> list[Convention]:
        """Return the convention that its numbers or dates are written in, or both where that cannot be told."""
        readings = self.readings(kind)
        convention = self.declared_convention(kind)
        if convention is None:
            if kind == "date" and not (self.declared and self.declared.has_year_first):
                self._note_year_last()
            return readings.conventions_possible()
        as_declared = readings.usual if convention == "usual" else readings.other
        is_contrary = readings.is_read & ~as_declared.is_read
        if is_contrary.any():
            example = self.example(is_contrary)
            note(
                f"Some values of {self.name}, such as {example}, cannot be as was declared, and are read the other way."
            )
        return [convention]

    def _note_year_last(self) -> None:
        """Say that dates such as 20-03-14 are read with the year last, where all of them could have it first."""
        may_be = to_numpy(pc.match_substring_regex(self.values, MAY_HAVE_YEAR_FIRST))
        if may_be.any() and may_be[self.readings("date").is_read].all():
            note(
                f"In {self.name}, {self.example(may_be)} is read with the year last. If it comes first, run "
                f"`lexdb metadata DB --type {self.name}=year-first`."
            )

    def note_merged(self, is_merged: Array) -> None:
        """Say that some values are one number. They may be codes, as the sections 1.1 and 1.10 are."""
        if self.declared is None:
            first, second = self.values.filter(is_merged).slice(0, 2).to_pylist()
            cure = f"If they differ, run `lexdb metadata DB --type {self.name}=text`."
            note(f"In {self.name}, {first!r} and {second!r} are the same number. {cure}")

    def doubt(self, kind: Kind) -> str:
        """Return what to tell a user whose answer depends on a convention that cannot be told."""
        example = self.example(self.readings(kind).has_two_meanings)
        command = f"lexdb metadata DB --type {self.name}"
        if kind == "date":
            return (
                f"In {self.name}, {example} may have the day or the month first, and no other value settles it. "
                f"Say which with `{command}=day-first` or `=month-first`."
            )
        return (
            f"In {self.name}, {example} is read with a decimal point, and a comma as a mark of thousands. "
            f"Confirm that with `{command}=decimal-point`, or give `=decimal-comma`."
        )

    def note_unread(self, kind: Kind, consequence: str) -> None:
        """Say how many rows have a value that should be a number or a date, and is none."""
        is_unread = ~self.readings(kind).is_read & ~kinds.is_unknown(self.values)
        if is_unread.any():
            rows = self.rows_have(int(self.rows_with(is_unread).sum()))
            note(f"{rows} a value of {self.name} that is no {kind}, such as {self.example(is_unread)}: {consequence}.")

    def meanings(self) -> Intervals:
        """Return, by value, what to sort by. A doubt about the convention is said, and does not stop that."""
        if self.kind == "text":
            return Intervals.unread(len(self.values))
        conventions = self.conventions(self.kind)
        if len(conventions) > 1:
            note(self.doubt(self.kind))
        return self.readings(self.kind).under(conventions[0])

    def years(self) -> Array:
        """Return, by value, the year in which its date begins, or NaN."""
        starts = self.meanings().first
        return to_numpy(period_names(Intervals(starts, starts), "year").cast(pa.float64()))

    def by_period(self, period: Period) -> "Field":
        """Return the field that has the year, or another period, of each of this one's dates."""
        readings = self.readings("date")
        if not readings.is_read.any() and (len(self.values) or not self.declared):
            such_as = f", but values such as {excerpt(self.values[0].as_py())}" if len(self.values) else ""
            raise UsageError(f"{self.name} has no dates to take the {period} of{such_as}.")
        names, *other_names = (period_names(readings.under(way), period) for way in self.conventions("date"))
        if other_names and not names.equals(other_names[0]):
            raise UsageError(self.doubt("date"))
        self.note_unread("date", f"that has no {period}")
        is_too_wide = readings.is_read & to_numpy(names.is_null())
        if is_too_wide.any():
            rows = self.rows_have(int(self.rows_with(is_too_wide).sum()))
            note(f"{rows} a {self.name} that lies in no one {period}, such as {self.example(is_too_wide)}.")
        codes = self.first_codes()
        written = names.take(pa.array(codes, mask=codes < 0))
        return Field(f"{self.name}.{period}", self.row_noun, written, None, Declared("date"))
