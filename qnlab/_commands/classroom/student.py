"""Starts one student's JupyterLab. It runs as that student, so it can touch no file that they cannot."""

import hashlib
import os
import sys
import tempfile
from pathlib import Path

import nbformat
from nbformat.sign import NotebookNotary

from ..lab import copy_notebook, switch_off_news


def receive(handout: Path, home: Path) -> None:
    """A new version takes the place of a notebook that is as it was handed out, and goes beside one that is not."""
    received = home / ".qnlab-received"
    received.mkdir(exist_ok=True)
    for original in sorted(handout.glob("*.ipynb")):
        own, record, version = home / original.name, received / original.stem, _digest(original)
        last = record.read_text(errors="replace") if record.exists() else ""
        if version != last and own.is_file() and _digest(own) == last:
            own.unlink()
        copy_notebook(original, home, fresh=version != last)
        record.write_text(version)
        NotebookNotary().sign(nbformat.read(original, 4))  # trust goes by content, so it covers the copy


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


if __name__ == "__main__":
    from jupyterhub.singleuser import main

    handout = Path(sys.argv.pop(1))
    receive(handout, Path.home())
    switch_off_news()
    os.environ.setdefault("JUPYTERHUB_DEFAULT_URL", f"/lab/tree/{min(handout.glob('*.ipynb')).name}")
    # Any user can listen to a kernel's TCP port, so kernels use sockets in a private folder, whose path must be short.
    with tempfile.TemporaryDirectory() as private:
        os.environ["JUPYTER_RUNTIME_DIR"] = private
        sys.argv += ["--KernelManager.transport=ipc", "--LabApp.extension_manager=readonly"]
        main()
