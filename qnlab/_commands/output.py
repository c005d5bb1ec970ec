"""Writing a command's files into a folder without overwriting anything of the user's."""

import hashlib
import html
import json
from collections.abc import Mapping
from pathlib import Path

from ..checks import listed
from ..errors import ModelError

_RECORD = ".qnlab-written.json"
_STYLE = """body{font:17px/1.5 system-ui,sans-serif;max-width:900px;margin:2em auto;padding:0 1em;color:#1a1a1a}
img{max-width:100%}table{border-collapse:collapse}td,th{padding:2px 12px;border-bottom:1px solid #ddd}"""


def page(title: str, body: str, style: str = "", heading: bool = True) -> bytes:
    title = html.escape(title)
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title><style>{_STYLE}{style}</style>'
    body = f"<h1>{title}</h1>\n" * heading + body
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{body}\n</body></html>\n'.encode()


def write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all the files, or none. A file may be replaced only if it is just as an earlier run left it."""

    def digest(content: bytes) -> str:
        return hashlib.sha256(content).hexdigest()

    try:
        record = dict(json.loads((folder / _RECORD).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        record = {}
    new = {name: digest(content) for name, content in files.items()}
    existing = {name: digest((folder / name).read_bytes()) for name in files if (folder / name).exists()}
    foreign = [name for name, found in existing.items() if found not in (new[name], record.get(name))]
    if foreign:
        raise ModelError(
            f'nothing was written: "{folder}" holds {listed(foreign, 3)}, which you made or changed. '
            "Move that away, or choose another folder."
        )
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    (folder / _RECORD).write_text(json.dumps(record | new, indent=0, sort_keys=True))
