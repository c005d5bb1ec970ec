"""Pictures, explorers and exercises: the only code that knows matplotlib or ipywidgets."""

from ._controls import Choice, Rate, Slider, Typed
from ._drawing import state_graph
from ._exercise import Exercise, Verdict
from ._explorer import Explorer, View, explore, view
from ._marks import Band, Line, bars
from ._picture import Panel, Picture
from ._routing import network_diagram
from ._style import projector
from ._workbench import analysis_picture, network_picture, workbench

__all__ = [
    "Band",
    "Choice",
    "Exercise",
    "Explorer",
    "Line",
    "Panel",
    "Picture",
    "Rate",
    "Slider",
    "Typed",
    "Verdict",
    "View",
    "analysis_picture",
    "bars",
    "explore",
    "network_diagram",
    "network_picture",
    "projector",
    "state_graph",
    "view",
    "workbench",
]
