"""Find out what kind of file this is, and hand it to its reader."""

import codecs
import os
import re
from dataclasses import replace
from pathlib import Path

from ..chains import Chain
from ..checks import shown
from ..errors import ModelError, QnlabError, TooLarge
from ..networks import Network
from ._checkers import read_drn, read_transitions
from ._coordinates import read_matrix_market, read_sparse
from ._delimited import text_rows
from ._description import network_from, parsed_json, read_toml
from ._jmva import read_jmva
from ._kinds import chain_of
from ._latex import latex_rows
from ._literals import from_json, interpreted
from ._matrix import matrix_table
from ._pasted import console_output, literal
from ._reading import Matrix, Reading, Row, check_cells
from ._tables import read_rows
from ._workbook import sheet_rows

_MAX_BYTES = 50_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as plain .xlsx or .csv",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x93NUMPY": "a NumPy array. Write it with numpy.savetxt",
    b"MATLAB": "a MATLAB data file. Write the matrix with writematrix",
    b"%PDF": "a PDF. Copy the table into a text file",
}


def examples() -> dict[str, Path]:
    """The model files that come with the package, by name."""
    return {path.name: path for path in sorted((Path(__file__).parent / "examples").iterdir())}


def load(
    path: str | os.PathLike[str],
    *,
    rates: bool = False,
    transposed: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    counts: bool = False,
    absorbing: bool = False,
) -> Chain | Network:
    """The chain or network in a file. Its `notes` say how the file was read.

    `rates` settles that a bare table holds rates, and `counts` that it holds observed moves. `transposed` says that
    moves go from columns to rows. `absorbing` says that the chain ends in the states that are given no way out.
    `sheet` picks one of a workbook's, and `encoding` names a legacy code page other than Windows-1252.

    >>> load(examples()["weather.csv"]).stationary()
    array([0.4, 0.2, 0.4])
    """
    return read_file(path, Reading(rates, transposed, counts, absorbing, sheet, encoding))


def loads(
    content: str | bytes,
    name: str = "",
    *,
    rates: bool = False,
    transposed: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    counts: bool = False,
    absorbing: bool = False,
) -> Chain | Network:
    """The same as `load`, from text or bytes. The ending of `name` is a hint at the format.

    >>> loads("[0.5 0.5; 0.25 0.75]").stationary() * 3
    array([1., 2.])
    """
    if not isinstance(content, str | bytes):
        raise ModelError(f"expected text or bytes, not {type(content).__name__}.")
    return _model(content, name, Reading(rates, transposed, counts, absorbing, sheet, encoding))


def read_file(path: str | os.PathLike[str], reading: Reading) -> Chain | Network:
    if not isinstance(path, str | os.PathLike) or "\n" in str(path):
        raise ModelError(f"expected the name of a file, not {shown(path)}. For pasted text, use loads.")
    try:
        with open(path, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f'cannot read "{path}": {error.strerror}.') from None
    return _model(content, Path(path).name, reading)


def _model(content: str | bytes, name: str, reading: Reading) -> Chain | Network:
    if reading.rates and reading.counts:
        raise ModelError("a table holds rates or counts, not both. Choose one.")
    try:
        model = _read(content, name.rpartition(".")[2].lower(), reading)
    except QnlabError as error:
        raise error._within(name) if name else error from None
    if isinstance(model, Chain):
        model.notes = tuple(reading.notes)
        return model
    if given := {option: False for option in ("rates", "transposed", "counts") if getattr(reading, option)}:
        raise ModelError("this is a network, and not a matrix.", **given)
    return replace(model, notes=tuple(reading.notes)) if reading.notes else model


def _check_size(size: int) -> None:
    if size > _MAX_BYTES:
        raise TooLarge(f"the file has {size:,} bytes or more; the limit is {_MAX_BYTES:,}.")


def _read(content: str | bytes, ending: str, reading: Reading) -> Chain | Network:
    _check_size(len(content))
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return read_rows(sheet_rows(content, reading), reading)
    if reading.sheet is not None:
        raise ModelError(f"there is no sheet {shown(reading.sheet)}, because this is not an .xlsx workbook.")
    text = _decoded(content, reading) if isinstance(content, bytes) else content
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\x1a", "")
    text = re.sub(r"(?m)^```\w*$", "", text) if "`" in text else text
    plain = text.isascii() and not any(chr(code) in text for code in range(9))  # quicker than a search
    if odd := not plain and re.search("[\x00-\x08\ud800-\udfff]", text):
        raise ModelError(f"this is not a text file: it holds the character {odd[0]!a}.")
    start = text.lstrip()[:2000]
    if not start:
        raise ModelError("there is nothing to read: it is empty.")
    if re.match(r"<(\?xml|!|model\b)", start) or ending in ("jmva", "xml"):
        return read_jmva(text, reading)
    if start.lower().startswith("%%matrixmarket") or ending == "mtx":
        return read_matrix_market(text, reading)
    if (
        re.match(r"(# Transitions \(|(dtmc|ctmc|mdp)\s*\n\s*\d|STATES \d+\s+TRANSITIONS)", start, re.I)
        or ending == "tra"
    ):
        return read_sparse(text, reading) or read_transitions(text, reading)
    if re.search(r"^@type:", start, re.M) or ending == "drn":
        return read_drn(text, reading)
    if ending == "toml" or re.search(r"^[ \t]*(\[stations\b|(population|arrivals)[ \t]*=)", text[:100_000], re.M):
        return read_toml(text, reading)
    if (re.match(r'\{\s*"|\[\s*[\[{]', start) or ending == "json") and (model := _from_json(text, ending, reading)):
        return model
    text = console_output(text)
    return read_sparse(text, reading) or _chain(
        latex_rows(text) or literal(text, reading) or text_rows(text, reading), reading
    )


def _from_json(text: str, ending: str, reading: Reading) -> Chain | Network | None:
    """None if it is not JSON and may be another language's literal."""
    if re.search(r'"(stations|routing|population|arrivals)"\s*:', text):
        return network_from(parsed_json(text, strict=True, numbers=None), reading)
    check_cells(text.count(","))
    found = parsed_json(text, strict=ending == "json" and not text.lstrip().startswith("["), numbers=str)
    return None if found is None else _chain(interpreted(from_json(found), reading, {}), reading)


def _chain(cells: Matrix | list[Row], reading: Reading) -> Chain:
    return chain_of(matrix_table(cells, reading), reading) if isinstance(cells, Matrix) else read_rows(cells, reading)


def _decoded(content: bytes, reading: Reading) -> str:
    for mark, kind in _FOREIGN.items():
        if content.startswith(mark) and (mark != b"MATLAB" or b"MAT-file" in content[:30]):
            raise ModelError(f"this is {kind}.")
    known = reading.encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    zeros = [content[offset:200:2].count(0) for offset in (0, 1)]
    if not known and max(zeros) > len(content[:200]) / 4:
        known = "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    if not known and (declared := re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w-]+)""", content)):
        known = None if declared[1].lower().startswith(b"utf") else declared[1].decode()
    try:
        return content.decode(known or "utf-8")
    except (ValueError, LookupError):
        if known:
            raise ModelError(f"it cannot be decoded as {shown(known)}.", encoding="cp1252") from None
    reading.notes.append("It is not UTF-8, so it is read as Windows-1252. If labels look wrong, name its encoding.")
    return content.decode("cp1252", "surrogateescape").translate({0xDC00 + byte: byte for byte in range(128, 256)})
