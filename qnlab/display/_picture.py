"""A picture, described: panels of marks, a note under them, and words for those who cannot see it."""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._saving import save
from .._table import Table, csv_text
from ._frame import Frame, lay_out
from ._marks import Cells, Discs, Text
from ._outputs import Bundle, Outputs, Widget
from ._paint import file_bytes, notebook_png
from ._panel import Panel

_FORMATS = ("png", "pdf", "svg", "csv")
_NOISE = 1e-9  # in a fingerprint, numbers much smaller than this count as 0


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """Panels side by side, `height` inches high. A cell that ends with a picture shows it."""

    alt: str
    panels: Sequence[Panel]
    note: str = ""
    height: float = 2.9
    tables: Sequence[Table] = ()  # shown under the picture
    _film: Mapping[str, Any] | None = field(default=None, kw_only=True)  # the moments of a playback

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the picture as .png, .pdf or .svg, or its numbers as .csv."""
        return save(path, _FORMATS, self._bytes, overwrite)

    def _frame(self) -> Frame:
        frame = lay_out(self.panels, self.note, round(100 * self.height)) | {"alt": self.alt, "note": self.note}
        return frame | ({"film": dict(self._film)} if self._film else {})

    def _data(self) -> list[tuple[Any, ...]]:
        return [
            (panel.title or number, panel.x, panel.y, *row)
            for number, panel in enumerate(self.panels, 1)
            for mark in panel.marks
            for row in mark.data()
        ]

    def _bytes(self, kind: str) -> bytes:
        if kind == "csv":
            return csv_text([("panel", "x axis", "y axis", "series", "x", "y", "value"), *self._data()]).encode()
        return file_bytes(self._frame(), kind)

    def _fingerprint(self) -> dict[str, Any]:
        """A checksum of its words, and two sums of each mark's numbers that rounding error hardly moves."""
        texts, sums = [self.note], []
        for panel in self.panels:
            texts += [panel.title, panel.x, panel.y, *panel.xticks, *panel.yticks]
            for mark in panel.marks:
                texts.append(mark.text if isinstance(mark, Text) else mark.label)
                values = mark.values if isinstance(mark, Cells | Discs) and mark.values is not None else []
                numbers = np.concatenate([np.ravel(each) for each in (*mark.extent(), values)]).astype(float)
                sizes = np.arcsinh(numbers[np.isfinite(numbers)].clip(-1e290, 1e290) / _NOISE)
                sums += [sizes.sum(), sizes @ np.cos(np.arange(len(sizes)))]
        return {"words": zlib.crc32(ascii(list(map(str, texts))).encode()), "numbers": np.round(sums, 4).tolist()}

    def __repr__(self) -> str:
        return f"<Picture: {self.alt}>"

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        frame = self._frame()
        png = base64.b64encode(notebook_png(frame, json.dumps(self._fingerprint()))).decode()
        about = {"alt": self.alt, "width": round(frame["width"] * frame["zoom"])}
        return {"image/png": png, "text/plain": repr(self)}, {"image/png": about}

    def _ipython_display_(self) -> None:
        player = Widget({"frame": self._frame()}) if self._film else None
        Outputs().show(player, self._repr_mimebundle_(), self.alt, self.tables)
