"""From a key press to the new picture in JupyterLab, beside plain `interact`: python benchmarks/repaint.py"""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser import jupyter_lab, open_notebook, run_all, write_notebook  # noqa: E402

# Both sides get the same marks from the same computation, and draw them at the same size.
SHARED = """
import numpy as np
import matplotlib.pyplot as plt
from ipywidgets import FloatSlider, interact
import qnlab as qn
from qnlab.display import Discs, Line, Panel, Paths, Picture, Slider, Text, explore, state_graph
from qnlab.papers.brandwajn import figures

def curves(rate=1.0):
    return figures.coupled_methods(lambda1=rate)

def graph(rate=1.0):
    def moves(state):
        a, b = state
        return [((a + 1, b), rate * (a < 9)), ((a - 1, b + 1), 2.0 * (a > 0 and b < 5)), ((a, b - 1), 2.0 * (b > 0))]
    chain = qn.Chain.explore((0, 0), moves)
    marks = state_graph(chain, qn.Partition.by(chain, lambda state: state[0]))
    return Picture("Sixty states.", [Panel(marks)], f"p(0, 0) = {chain.stationary()[0]:.4f}")

def plainly(picture):
    @interact(rate=FloatSlider(1.0, min=1.0, max=1.5, step=0.02))
    def plain(rate):
        made = picture(rate)
        figure, axes = plt.subplots(1, len(made.panels), figsize=(8.6, 3.6), dpi=100, squeeze=False)
        for each, panel in zip(axes[0], made.panels):
            for mark in panel.marks:
                if isinstance(mark, Line):
                    style = mark.swatch()
                    each.plot(mark.x, np.broadcast_to(mark.y, len(mark.x)), color=style.color,
                              linestyle=style.dash or "none", marker=style.marker, label=mark.label)
                elif isinstance(mark, Paths):
                    start, end = np.array(mark.points).transpose(1, 2, 0)
                    each.quiver(*start, *(end - start), color=mark.color, angles="xy", scale_units="xy", scale=1, label=mark.label)
                elif isinstance(mark, Discs):
                    each.scatter(*mark.centres.T, 300, mark.fill)
                elif isinstance(mark, Text):
                    each.text(mark.x, mark.y, mark.text, ha="center", va="center")
            each.set(xlabel=panel.x, ylabel=panel.y, title=panel.title, yscale="log" if "y" in panel.log else "linear")
            each.axis("off" if panel.is_drawing else "on")
        axes[0, 0].legend()
        figure.text(0.02, -0.08, made.note)
        plt.show()
"""
# Timed in the page, from the key going down until the frame that holds the new picture has been painted.
WATCH = """cell => {
    const source = () => cell.querySelector('.qn-picture desc') ?? cell.querySelector('.jp-RenderedImage img')?.src;
    const before = source();
    window.repainted = new Promise(done => cell.addEventListener('keydown', event => {
        const observer = new MutationObserver(async () => {
            if (!source() || source() === before) return;
            observer.disconnect();
            if (typeof before === 'string') await cell.querySelector('.jp-RenderedImage img').decode();
            requestAnimationFrame(() => setTimeout(() => done(performance.now() - event.timeStamp)));
        });
        observer.observe(cell, {subtree: true, childList: true, attributes: true});
    }, {once: true, capture: true}));
}"""


def press(page: Any, cell: Any) -> float:
    cell.scroll_into_view_if_needed()
    page.wait_for_timeout(1300)  # for both sides to finish what they do after a repaint
    cell.evaluate(WATCH)
    cell.locator(".noUi-handle, input[type=range]").first.press("ArrowRight")
    return float(page.evaluate("window.repainted"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, jupyter_lab(Path(folder)) as lab:
        for name in ("curves", "graph"):
            ours = f'explore({name}, rate=Slider("rate", 1.0, 1.5, 0.02))'
            write_notebook(lab, f"{name}.ipynb", SHARED, ours, f"plainly({name})")
            open_notebook(lab, f"{name}.ipynb")
            run_all(lab.page)
            times = [[press(lab.page, lab.page.locator(".jp-CodeCell").nth(n)) for n in (1, 2)] for _ in range(21)]
            quick, plain = map(statistics.median, zip(*times))
            print(f"{name}: qnlab {quick:.0f} ms, interact {plain:.0f} ms, speed-up {plain / quick:.1f}", flush=True)
