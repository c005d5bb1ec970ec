"""`qnlab hub`: JupyterHub for a class, on one Linux machine."""

import os
import re
import shutil
import subprocess
import sys
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from ..checks import listed
from ..errors import QnlabError
from .classroom.roster import HANDOUT, ROSTER, enrol, make_homes
from .lab import is_solution, read_notebooks


def _hand_out(notebooks: dict[Path, Any], folder: Path, solutions: bool) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for path, notebook in notebooks.items():
        notebook.cells = [cell for cell in notebook.cells if solutions or not is_solution(cell)]
        nbformat.write(notebook, folder / path.name)


def _try_as_student(home: Path) -> None:
    """JupyterHub itself would only leave the student waiting at "0% Complete"."""
    owner, code = home.stat().st_uid, "import os, sys, qnlab, jupyterhub; os.listdir(sys.argv[1])"
    try:
        command = [sys.executable, "-P", "-c", code, str(home)]
        fault = subprocess.run(command, user=owner, group=owner, extra_groups=[], capture_output=True, text=True)
        reason = fault.stderr.strip().rpartition("\n")[2] if fault.returncode else ""
    except OSError as error:
        reason = f"{error.strerror}: {Path(sys.executable).resolve()}"
    if reason:
        raise QnlabError(
            f"a student could not start ({reason}). "
            "Python, qnlab and the class's folder must be where every user can reach them, such as /opt and /srv."
        )


def run(options: Namespace) -> None:
    if sys.platform != "linux" or os.geteuid() != 0:
        raise QnlabError("the hub needs Linux, and root, to give each student a user id of their own. Use sudo.")
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if not (find_spec("jupyterhub") and shutil.which("configurable-http-proxy")):
        raise QnlabError(f'JupyterHub is not installed. In a clone, run: {sys.executable} -m pip install ".[hub]"')
    folder, notebooks = options.folder.resolve(), read_notebooks(options.notebooks)
    os.umask(0o022)
    if new := enrol(folder, re.findall(r"[^,;\s]+", options.students)):
        print(f"Enrolled {listed(new, 5)}.", file=sys.stderr)
    _try_as_student(make_homes(folder)[0])
    _hand_out(notebooks, folder / HANDOUT, options.solutions)
    print(f"The passwords are in {folder / ROSTER}. Ctrl-C stops the hub.", file=sys.stderr, flush=True)
    os.chdir(folder)
    os.umask(0o077)  # for the hub's database, and for all that the students write
    config = Path(__file__).parent / "classroom" / "hub_config.py"
    os.execv(sys.executable, [sys.executable, "-P", "-m", "jupyterhub", "-f", str(config), *options.for_jupyter])
