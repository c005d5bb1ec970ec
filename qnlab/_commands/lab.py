"""`qnlab lab`: find or copy the notebooks, and open JupyterLab on them."""

import os
import sys
from argparse import Namespace
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_IN_WHEEL, _IN_CLONE = _PACKAGE / "_notebooks", _PACKAGE.parent / "notebooks"
_DEFAULT_FOLDER = Path("qnlab-workbook")


def originals() -> list[Path]:
    return sorted((_IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CLONE).glob("[0-9][0-9]_*[a-z].ipynb"))


def copy_notebooks(folder: Path, fresh: bool) -> None:
    """Copy the notebooks that `folder` lacks. With `fresh`, a changed one gets a new copy beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    for original in originals():
        content, target, number = original.read_bytes(), folder / original.name, 0
        while fresh and target.exists() and target.read_bytes() != content:
            number += 1
            target = folder / f"{original.stem}_fresh{number}.ipynb"
        if not target.exists():
            with target.open("xb") as file:
                file.write(content)
            print(f"Copied {target}", file=sys.stderr)


def run(options: Namespace) -> None:
    from jupyterlab.labapp import main

    folder = (options.folder or (_DEFAULT_FOLDER if _IN_WHEEL.is_dir() else _IN_CLONE)).resolve()
    copy_notebooks(folder, options.fresh)
    # In a container one is often root, which Jupyter refuses unless told. Its token and loopback address stay on.
    as_root = ["--allow-root"] * (
        hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in options.for_jupyter
    )
    if options.projector:
        os.environ["QNLAB_PROJECTOR"] = "1"  # the kernels inherit it
    os.chdir(folder)
    main([f"--LabApp.default_url=/lab/tree/{originals()[0].name}", *as_root, *options.for_jupyter])
