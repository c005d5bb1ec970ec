"""`qnlab lab`: find or copy the notebooks, and open JupyterLab on them."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import nbformat

from ..errors import ModelError

_PACKAGE = Path(__file__).resolve().parents[1]
_IN_WHEEL, _IN_CLONE = _PACKAGE / "_notebooks", _PACKAGE.parent / "notebooks"
_DEFAULT_FOLDER = Path("qnlab-workbook")


def originals() -> list[Path]:
    return sorted((_IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CLONE).glob("[0-9][0-9]_*[a-z].ipynb"))


def read_notebooks(folder: Path | None) -> dict[Path, Any]:
    """Those in a lecturer's folder, or else the workbook's own."""
    notebooks = {}
    for path in sorted(folder.glob("*.ipynb")) if folder else originals():
        try:
            notebooks[path] = nbformat.read(path, as_version=4)
        except Exception as error:  # nbformat fails in many ways on a damaged file
            reason = str(error).partition("\n")[0][:80]
            raise ModelError(f'"{path}" is not a notebook that can be read: {reason}') from None
    if not notebooks:
        raise ModelError(f'"{folder}" holds no notebooks.')
    return notebooks


def is_solution(cell: Any) -> bool:
    return "solution" in cell.metadata.get("tags", [])


def copy_notebook(original: Path, folder: Path, fresh: bool) -> None:
    """Copy it if `folder` lacks it. With `fresh`, a changed one gets a new copy beside it."""
    content, target, number = original.read_bytes(), folder / original.name, 0
    while fresh and target.exists() and target.read_bytes() != content:
        number += 1
        target = folder / f"{original.stem}_fresh{number}.ipynb"
    if not target.exists():
        with target.open("xb") as file:
            file.write(content)
        print(f"Copied {target}", file=sys.stderr)


def switch_off_news() -> None:
    """JupyterLab's question about news would cover the picture. This changes only the default."""
    places = [os.environ.get("JUPYTER_CONFIG_PATH"), str(Path(__file__).with_name("jupyter"))]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, places))


def run(options: Namespace) -> None:
    from jupyterlab.labapp import main

    folder = (options.folder or (_DEFAULT_FOLDER if _IN_WHEEL.is_dir() else _IN_CLONE)).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    for original in originals():
        copy_notebook(original, folder, options.fresh)
    given, ours = " ".join(options.for_jupyter), []
    if not any(name in given for name in ("root_dir", "notebook_dir", "notebook-dir")):
        # These outrank the user's Jupyter configuration, which may name another folder.
        ours += [f"--{name}.root_dir={folder}" for name in ("ServerApp", "FileContentsManager")]
        ours += ["--FileContentsManager.preferred_dir=/"] * ("preferred" not in given)
        ours += [f"--LabApp.default_url=/lab/tree/{originals()[0].name}"] * ("default_url" not in given)
    # In a container one is often root, which Jupyter refuses unless told. Its token and loopback address stay on.
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in given:
        ours.append("--allow-root")
    if options.projector:
        os.environ["QNLAB_PROJECTOR"] = "1"  # the kernels inherit it
    switch_off_news()
    os.chdir(folder)
    main([*ours, *options.for_jupyter])
