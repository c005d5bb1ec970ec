"""Run the notebooks (all, or those named) and save them so that they read well without a kernel."""

import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def slide_type(cell: Any, previous: Any) -> str:
    """A section starts a slide. Each paragraph cell starts a subslide, and so does a second cell of code."""
    if cell.cell_type == "markdown" and cell.source.startswith(("# ", "## ")):
        return "slide"
    if {"hint", "solution"} & set(cell.metadata.get("tags", [])):
        return "-"
    return "subslide" if cell.cell_type == "markdown" or previous.cell_type == "code" else "-"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, timeout=300, record_timing=False, store_widget_state=False, coalesce_streams=True
    ).execute()
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
    for cell, previous in zip(notebook.cells, notebook.cells[:1] + notebook.cells):
        cell.metadata["slideshow"] = {"slide_type": slide_type(cell, previous)}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)  # without its kernel it would show an error
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for each in [Path(name) for name in sys.argv[1:]] or sorted(Path(__file__).parents[1].glob("notebooks/*.ipynb")):
        print(each.name, flush=True)
        refresh(each)
