"""A small table that prints as text, HTML, CSV, Markdown or LaTeX, and keeps text as text in each."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ._saving import save

_ROUNDING = 1e-12
_MOST_ROWS_SHOWN = 40
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def gap_text(gap: float) -> str:
    """A gap to two digits. Rounding error differs between machines, so it is not spelled out.

    >>> gap_text(3e-16), gap_text(0.0444)
    ('< 1e-12', '0.044')
    """
    return f"< {_ROUNDING:g}" if abs(gap) < _ROUNDING else f"{gap:.2g}"


class Gap(float):
    """A gap in a table: shown as `gap_text`, and saved with all its digits."""

    def __format__(self, style: str) -> str:
        return gap_text(float(self))


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def safe(cell: Any) -> Any:
        if cell is None or isinstance(cell, Real):
            return cell
        text = str(cell)
        formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
        return "'" + text if formula and not re.fullmatch(r"[+-]?[\d.]+(e[+-]?\d+)?%?", text) else text

    buffer = io.StringIO()
    csv.writer(buffer).writerows([safe(cell) for cell in row] for row in rows)
    return buffer.getvalue()


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under column names. `style` is the format of its floats; CSV keeps every digit.

    >>> Table(["n", "p(n)"], [(0, 2 / 3), (1, 1 / 3)])
    n  p(n)
    0  0.6667
    1  0.3333
    """

    columns: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    style: str = ".4g"

    def _cells(self) -> list[list[str]]:
        def text(cell: Any) -> str:
            if isinstance(cell, Real) and not isinstance(cell, Integral):
                return format(cell, self.style)
            return "" if cell is None else _printable(str(cell))

        return [list(map(text, row)) for row in self._padded()]

    def _padded(self) -> list[list[Any]]:
        """The heading and the rows, all as long as the longest."""
        rows = [list(self.columns), *map(list, self.rows)]
        width = max(map(len, rows))
        return [row + [None] * (width - len(row)) for row in rows]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join(filter(None, [*textwrap.wrap(_printable(self.caption), 110), *lines]))

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in cells) + "</tr>"

        head, *body = replace(self, rows=self.rows[:_MOST_ROWS_SHOWN])._cells()
        if len(self.rows) > _MOST_ROWS_SHOWN:
            body.append([f"and {len(self.rows) - _MOST_ROWS_SHOWN:,} more rows"])
        caption = f"<p>{html.escape(self.caption)}</p>" if self.caption else ""
        rows = "".join(row(cells, "td") for cells in body)
        # The classes keep MathJax away from dollar signs in labels.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{caption}<table style="margin-left:0;table-layout:auto">'
            f"<thead>{row(head, 'th')}</thead><tbody>{rows}</tbody></table></div>"
        )

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the table as .csv, .md or .tex."""
        return Tables([self]).save(path, overwrite=overwrite)

    def to_csv(self) -> str:
        """A caption becomes a last column, "note", so that the first line is still the heading."""
        rows = self._padded()
        if self.caption:
            rows += [[None] * len(rows[0])] * (len(rows) == 1)
            rows = [[*row, note] for row, note in zip_longest(rows, ["note", self.caption])]
        return csv_text(rows)

    def to_markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", text)

        cells = self._cells()
        head, *body = ["| " + " | ".join(map(escaped, row)) + " |" for row in cells]
        caption = [escaped(self.caption), ""] if self.caption else []
        return "\n".join([*caption, head, "|" + " --- |" * len(cells[0]), *body, ""])

    def to_latex(self) -> str:
        cells, escapes = self._cells(), str.maketrans(_LATEX)
        head, *body = [" & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in cells]
        start, caption = r"\begin{tabular}{" + "l" * len(cells[0]) + "}", _printable(self.caption).translate(escapes)
        foot = [rf"\multicolumn{{{len(cells[0])}}}{{p{{0.8\linewidth}}}}{{{caption}}} \\"] if caption else []
        return "\n".join([start, r"\hline", head, r"\hline", *body, r"\hline", *foot, r"\end{tabular}", ""])


class Report:
    """A result that shows itself as several tables."""

    def tables(self) -> Sequence[Table]:
        raise NotImplementedError

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the result as .csv, .md or .tex. An empty line separates one table from the next."""
        writers = {"csv": Table.to_csv, "md": Table.to_markdown, "tex": Table.to_latex}

        def content(kind: str) -> bytes:
            text = ("\r\n" if kind == "csv" else "\n").join(map(writers[kind], self.tables()))
            return text.encode("utf-8-sig" if kind == "csv" and not text.isascii() else "utf-8")  # Excel needs the mark

        return save(path, list(writers), content, overwrite)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.tables()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self.tables())


@dataclass(frozen=True, repr=False)
class Tables(Report):
    parts: Sequence[Table]

    def tables(self) -> Sequence[Table]:
        return self.parts


class Tabular(Report):
    """A result that shows itself as one table."""

    def table(self) -> Table:
        raise NotImplementedError

    def tables(self) -> Sequence[Table]:
        return [self.table()]
