"""The decisions in a plan's table, which someone may have edited in a spreadsheet.

A name that the problem does not know stays in the plan, which is then infeasible, as it would be
in JSON. A plan has no rows, so it is a warning that gives the row.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from unicodedata import normalize

from ..errors import counted, listing, warn
from .plansheets import TOTAL, plan_grid
from .plantable import DEGREES, FORMAT_COLUMN
from .tables import Source, Table, TableFile
from .tables.codes import SHORTENED, as_numeral
from .tables.grids import Grid

UNKNOWN_WORDS = {"n/a", "na", "null"}  # as an option they mean none, but as an amount need not be 0
NONE_WORDS = {"none", "no", "nothing", "closed", "0", "-", "\u2013", "\u2014", *UNKNOWN_WORDS}
_OPEN = "open"
_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufffd]")


class Names:
    """The names that a cell may hold. A place's label, such as on a map, also leads to its name."""

    def __init__(self, names: Sequence[str], labels: Sequence[str] = ()) -> None:
        self._position = {name: at for at, name in enumerate(names)}
        self._alike = _grouped(labels, names) | _grouped(names, names)

    def __contains__(self, text: str) -> bool:
        return text in self._position

    def meant_by(self, text: str) -> list[str]:
        """The name that `text` is, or else all that a spreadsheet may have turned into it."""
        return [text] if text in self else self._alike.get(_plain(text), [])

    def in_order(self, names: Iterable[str]) -> list[str]:
        """`names` in the problem's order, with unknown ones last."""
        return sorted(names, key=lambda name: self._position.get(name, len(self._position)))


class PlanRows:
    """The rows of a table that hold decisions.

    Parameters
    ----------
    kind
        The kind of problem that the table has to be for.
    columns
        Those that it must have. The first names the place.
    places
        The names of all places.
    optional
        Other columns that may be read, or whose numbers show the decimal mark.
    """

    def __init__(
        self,
        source: Source,
        kind: str,
        columns: Sequence[str],
        places: Names,
        optional: Collection[str] = (),
    ) -> None:
        expected = [*columns, *optional, "cost", *DEGREES, FORMAT_COLUMN]
        grid = plan_grid(source, kind, columns, optional)
        if grid.item and len(grid.rows) == 1:  # GeoJSON without features has no headings either
            grid = Grid(grid.place, [expected], item=grid.item)
        self.table = Table(grid, expected, source if isinstance(source, TableFile) else None)
        self._place, self._item = columns[0], grid.item or "row"
        self.table.require(columns)
        self._keep_decisions(columns, places)
        self._keep_open()

    def __len__(self) -> int:
        return len(self.table)

    def names(self, column: str, known: Sequence[Names | None]) -> list[str]:
        """A column's names as the problem spells them. `known` has those that each row may hold.

        A cell is taken as it stands if it is empty, or if its row has None.
        """
        return self._matched(column, self.table.optional_text(column), known)

    def choices(self, column: str, known: Sequence[Names | None]) -> list[str]:
        """The same for a column of options, with "" where a cell is empty or says "none"."""
        texts = self.table.optional_text(column)
        empty = [row for row, text in enumerate(texts) if known[row] and not text]
        self.warn(column, dict.fromkeys(empty, "the cell is empty, which counts as none."))
        for row, (text, options) in enumerate(zip(texts, known, strict=True)):
            if text.casefold() in NONE_WORDS:  # unless an option has that very name
                meant = options.meant_by(text) if options else []
                texts[row] = text if len(meant) > 1 else "".join(meant)
        return self._matched(column, texts, known)

    def once_each(self, places: Sequence[Hashable], decisions: Sequence[object]) -> list[int]:
        """The first row of each place. Rows that decide differently about one are refused."""
        first: dict[Hashable, int] = {}
        repeats, texts = {}, self.table.optional_text(self._place)
        for row, place in enumerate(places):
            if (earlier := first.setdefault(place, row)) != row:
                also = f"{texts[row]!r} is also in {self._item} {self.table.row_number(earlier)}"
                if decisions[row] != decisions[earlier]:
                    raise self.table.error(row, self._place, f"{also}. Keep one of the two.")
                repeats[row] = f"{also}, and counts once."
        self.warn(self._place, repeats)
        return list(first.values())

    def warn(self, column: str, messages: Mapping[int, str]) -> None:
        """One warning for like messages about several rows."""
        if not messages:
            return
        (row, message), *others = messages.items()
        if others:
            numbers = listing(self.table.row_number(other) for other, _ in others)
            message += (
                f" The same goes for {counted(len(others), f'more {self._item}')}: {numbers}."
            )
        warn(str(self.table.error(row, column, message)))

    def _matched(self, column: str, texts: list[str], known: Sequence[Names | None]) -> list[str]:
        names, respelled, unknown = list(texts), {}, {}
        for row, (text, options) in enumerate(zip(texts, known, strict=True)):
            if not text or options is None or text in options:
                continue
            if len(meant := options.meant_by(text)) > 1:
                either = " or ".join(map(repr, meant))
                raise self.table.error(row, column, f"{text!r} could be {either}. Write it so.")
            if meant:
                names[row], respelled[row] = meant[0], f"{text!r} is read as {meant[0]!r}."
            elif SHORTENED.fullmatch(text):
                raise self.table.error(
                    row,
                    column,
                    f"{text!r} is a name that a spreadsheet has shortened as a number. Export the "
                    "plan as .xlsx, where names stay text, and edit that.",
                )
            else:
                unknown[row] = f"the study has no {column} {text!r}."
        self.warn(column, respelled)
        self.warn(column, unknown)
        return names

    def _keep_decisions(self, columns: Sequence[str], places: Names) -> None:
        """Leave out totals, and rows whose decision was erased."""
        left_out = {}
        cells = zip(*map(self.table.optional_text, columns), strict=True)
        for row, (place, *choices) in enumerate(cells):
            if places.meant_by(place):
                continue
            if any(map(TOTAL.fullmatch, [place] if place else choices)):
                left_out[row] = "it is taken for a row of totals, and is left out."
            elif not place and any(choices):
                raise self.table.error(
                    row, self._place, "the cell is empty. Give a name, or delete the row."
                )
            elif not place:
                left_out[row] = "the cell is empty, so the row is left out."
        for reason in dict.fromkeys(left_out.values()):
            self.warn(self._place, {row: it for row, it in left_out.items() if it == reason})
        self.table.keep([row not in left_out for row in range(len(self))])

    def _keep_open(self) -> None:
        """Someone may list all places, and add a column to say which of them are open."""
        if not self.table.has(_OPEN):
            return
        for row, text in enumerate(self.table.optional_text(_OPEN)):
            if not text:
                raise self.table.error(row, _OPEN, "the cell is empty. Write yes or no.")
        self.table.keep(self.table.switches(_OPEN).tolist())


def _grouped(texts: Sequence[str], names: Sequence[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for text, name in zip(texts, names, strict=False):
        groups[_plain(text)].append(name)
    return dict(groups)


def _plain(text: str) -> str:
    """A name without what typing and spreadsheets change: case, spacing, and a number's zeros."""
    words = " ".join(_UNWRITABLE.sub(" ", normalize("NFKC", text)).casefold().split())
    return as_numeral(words) or words


def read_opened(source: Source, kind: str, column: str, places: Sequence[str]) -> list[str]:
    """The `places` that a plan's table names in its `column`, in their own order."""
    known = Names(places)
    rows = PlanRows(source, kind, [column], known)
    names = rows.names(column, [known] * len(rows))
    return known.in_order(names[row] for row in rows.once_each(names, names))
