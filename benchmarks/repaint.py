"""From a key press to the new picture in JupyterLab, beside plain `interact`: python benchmarks/repaint.py"""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser import jupyter_lab, open_notebook, run_all  # noqa: E402

# Both sides get the same curves from the same computation, and draw them at the same size.
SHARED = """
import numpy as np
import matplotlib.pyplot as plt
from ipywidgets import FloatSlider, interact
from qnlab.display import Line, Slider, explore
from qnlab.papers.brandwajn import figures

def picture(lambda1=1.0):
    return figures.coupled_methods(lambda1=lambda1)
"""
OURS = 'explore(picture, lambda1=Slider("rate", 1.0, 1.5, 0.02))'
PLAIN = """
@interact(lambda1=FloatSlider(1.0, min=1.0, max=1.5, step=0.02))
def plain(lambda1):
    made = picture(lambda1)
    figure, axes = plt.subplots(1, len(made.panels), figsize=(8.6, 3.6), dpi=100, squeeze=False)
    for each, panel in zip(axes[0], made.panels):
        for mark in panel.marks:
            if isinstance(mark, Line):
                style = mark.swatch()
                each.plot(mark.x, np.broadcast_to(mark.y, len(mark.x)), color=style.color, linestyle=style.dash or "none",
                          marker=style.marker, label=mark.label)
        each.set(xlabel=panel.x, ylabel=panel.y, title=panel.title, yscale="log" if "y" in panel.log else "linear")
    axes[0, 0].legend()
    figure.text(0.02, -0.08, made.note)
    plt.show()
"""
# Timed in the page, from the key going down to the frame after the new image is decoded.
WATCH = """cell => {
    const source = () => cell.querySelector('.jp-RenderedImage img')?.src, before = source();
    window.repainted = new Promise(done => cell.addEventListener('keydown', event => {
        const observer = new MutationObserver(async () => {
            if (!source() || source() === before) return;
            observer.disconnect();
            await cell.querySelector('.jp-RenderedImage img').decode();
            requestAnimationFrame(() => done(performance.now() - event.timeStamp));
        });
        observer.observe(cell, {subtree: true, childList: true, attributes: true});
    }, {once: true, capture: true}));
}"""


def press(page: Any, cell: Any) -> float:
    cell.scroll_into_view_if_needed()
    page.wait_for_timeout(400)
    cell.evaluate(WATCH)
    cell.locator(".noUi-handle").first.press("ArrowRight")
    return float(page.evaluate("window.repainted"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, jupyter_lab(Path(folder)) as lab:
        cells = [nbformat.v4.new_code_cell(source.strip()) for source in (SHARED, OURS, PLAIN)]
        kernel = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), lab.book / "repaint.ipynb"
        )
        open_notebook(lab, "repaint.ipynb")
        run_all(lab.page)
        times = [[press(lab.page, lab.page.locator(".jp-CodeCell").nth(n)) for n in (1, 2)] for _ in range(21)]
        ours, plain = map(statistics.median, zip(*times))
        print(f"qnlab {ours:.0f} ms, interact {plain:.0f} ms, speed-up {plain / ours:.1f}")
