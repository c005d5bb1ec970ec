"""Writing a command's files into a folder without overwriting anything of the user's."""

import hashlib
import html
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..checks import listed
from ..errors import ModelError

_RECORD = ".qnlab-written.json"
_STYLE = """body{font:17px/1.5 system-ui,sans-serif;max-width:900px;margin:2em auto;padding:0 1em;color:#1a1a1a}
img{max-width:100%}table{border-collapse:collapse}td,th{padding:2px 12px;border-bottom:1px solid #ddd}"""


def page(title: str, body: str, style: str = "", heading: bool = True, head: str = "") -> bytes:
    title = html.escape(title)
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width">{head}<title>{title}</title>'
    head += f"<style>{_STYLE}{style}</style>"
    body = f"<h1>{title}</h1>\n" * heading + body
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{body}\n</body></html>\n'.encode()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    """A file may be replaced only if it is just as an earlier run left it."""
    record, existing = _record(folder), [name for name in names if (folder / name).exists()]
    if foreign := [name for name in existing if _digest((folder / name).read_bytes()) != record.get(name)]:
        raise ModelError(
            f'nothing was written: "{folder}" holds {listed(foreign, 3)}, which you made or changed. '
            "Move that away, or choose another folder."
        )


def write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all the files, or none."""
    refuse_foreign(folder, [n for n in files if (folder / n).exists() and (folder / n).read_bytes() != files[n]])
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    new = {name: _digest(content) for name, content in files.items()}
    (folder / _RECORD).write_text(json.dumps(_record(folder) | new, indent=0, sort_keys=True))
