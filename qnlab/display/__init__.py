"""Pictures, explorers and exercises: the only code that knows matplotlib or the browser."""

from ._claim import claim
from ._controls import Choice, Rate, Slider, Typed
from ._drawing import arrow, block_lines, box, diagram, link_label, links, server, station, waiting_room
from ._exercise import Exercise, Verdict
from ._explorer import Explorer, View, explore, view
from ._marks import Band, Cells, Click, Discs, Line, Mark, Paths, Shapes, Text, bars
from ._panel import Panel
from ._partition_picture import partition_picture
from ._picture import Picture
from ._playback import playback
from ._routing import network_diagram, ring, routing_graph
from ._states import regroup, state_graph
from ._style import ALERT, FILLS, GREY, PALE, Style, projector
from ._workbench import analysis_picture, iteration_errors, network_picture, workbench

__all__ = [
    "ALERT",
    "Band",
    "Cells",
    "Choice",
    "Click",
    "Discs",
    "Exercise",
    "Explorer",
    "FILLS",
    "GREY",
    "Line",
    "Mark",
    "PALE",
    "Panel",
    "Paths",
    "Picture",
    "Rate",
    "Shapes",
    "Slider",
    "Style",
    "Text",
    "Typed",
    "Verdict",
    "View",
    "analysis_picture",
    "arrow",
    "bars",
    "block_lines",
    "box",
    "claim",
    "diagram",
    "explore",
    "iteration_errors",
    "link_label",
    "links",
    "network_diagram",
    "network_picture",
    "partition_picture",
    "playback",
    "projector",
    "regroup",
    "ring",
    "routing_graph",
    "server",
    "state_graph",
    "station",
    "view",
    "waiting_room",
    "workbench",
]
