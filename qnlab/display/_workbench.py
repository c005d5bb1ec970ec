"""One explorer for any model: pick, paste or upload it, and see what every method makes of it."""

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from .._table import gap_text
from ..chains import Analysis, Chain, Partition, absorption, analyse, gauss_seidel_steps, power_steps, takahashi_steps
from ..checks import listed, shown
from ..errors import ModelError, NotApplicable, NotUnique, QnlabError, TooLarge
from ..files import examples, load, loads
from ..networks import Network, solve
from ..networks._equivalents import equivalent_table
from ._controls import Choice, Pasted, Typed, Upload
from ._drawing import block_lines
from ._explorer import view
from ._marks import Cells, Line, Mark, Paths, Text, bars
from ._panel import Panel
from ._picture import Picture
from ._routing import network_diagram
from ._states import names_of, regroup, state_graph
from ._style import FILLS

_MOST_STATES, _MOST_IN_GRAPH, _MOST_NAMED = 1500, 60, 16


def iteration_errors(chain: Chain, groups: Partition, count: int = 40) -> list[Line]:
    """The largest relative error after each iteration of three methods."""
    runs = {
        "Takahashi": islice(takahashi_steps(chain, groups), 1, None, 2),
        "Gauss-Seidel": gauss_seidel_steps(chain),
        "power": power_steps(chain),
    }
    truth = chain.stationary()
    seen = truth > 1e-280
    errors = (
        np.abs(np.array(list(islice(run, count)))[:, seen] / truth[seen] - 1).max(axis=1) for run in runs.values()
    )
    return [Line(np.arange(1, count + 1), error, name, style) for style, (name, error) in enumerate(zip(runs, errors))]


def _short(label: Any, most: int) -> str:
    text = ",".join(map(str, label)) if isinstance(label, tuple) else str(label)
    return text if len(text) <= most else text[: most - 1] + "…"


def analysis_picture(analysis: Analysis) -> Picture:
    """The matrix sorted by group, the state graph if it is small, and the iterations, above the analysis's tables."""
    chain, small = analysis.chain, len(analysis.chain) <= _MOST_IN_GRAPH
    return _analysis_picture(analysis, state_graph(chain, analysis.partition, names=names_of(chain)) if small else [])


def _analysis_picture(analysis: Analysis, graph: list[Mark]) -> Picture:
    chain, groups = analysis.chain, analysis.partition
    order, size = np.concatenate(groups.members), len(chain)
    steps, states = chain.probabilities()[np.ix_(order, order)], [chain.states[i] for i in order]
    marks: list[Mark] = [
        Cells(steps, 1e-6, 1, "probability of a step", log=True, names=[_short(s, 40) for s in states])
    ]
    if len(groups) <= 40:
        marks.append(block_lines([len(members) for members in groups.members]))
    if size <= _MOST_NAMED:
        names = [_short(state, 6) for state in states]
        marks += [Text(-0.7, -row, name, min(0.9, 10 / size), "right") for row, name in enumerate(names)]
        marks.append(Text(-0.7 - 0.06 * size * max(map(len, names)), 0, ""))
    panels, note = [Panel(marks, title="Sorted by group", width=1.1)], " ".join(chain.notes)
    if graph:
        unlisted = [replace(mark, label="") if isinstance(mark, Paths) else mark for mark in graph]
        panels.append(Panel(unlisted, title="The states"))
    try:
        curves = iteration_errors(chain, groups, 20)
        top = max(100, 10 * max(curve.y.max() for curve in curves))
        panels.append(Panel(curves, "iteration", "largest relative error", "Iterations", "y", ylim=(1e-16, top)))
    except (NotApplicable, TooLarge):
        pass  # the tables give the reason
    alt = "The chain's matrix sorted by group, its state graph, and the error of three iterations."
    return Picture(alt, panels, f"ε = {gap_text(analysis.epsilon)}. {note}", 2.7, analysis.tables())


def network_picture(network: Network, subnetwork: str = "") -> Picture:
    """The diagram and the mean queues, above the measures. `subnetwork` names stations, with commas between."""
    solution, names = solve(network), [name.strip() for name in subnetwork.split(",")]
    panels, tables = [], [solution.table()]
    if len(network.stations) <= _MOST_NAMED:
        panels.append(replace(network_diagram(network, names).panels[0], width=1.4))
    few = len(network.stations) <= 5
    queues = bars(
        np.arange(len(network.stations)), solution.column("mean_jobs"), color=FILLS[5], names=[*network.stations]
    )
    ticks = [_short(name, 6) for name in network.stations] if few else []
    panels.append(
        Panel([queues], "station" if few else "station, by its row below", "mean jobs", ylim=(0, None), xticks=ticks)
    )
    if subnetwork.strip():
        tables.append(equivalent_table(network, subnetwork))
        jobs, rates = zip(*tables[-1].rows)
        panels.append(
            Panel(
                [Line(jobs, rates, style="exact")],
                "jobs inside",
                "equivalent rate",
                ylim=(0, None),
                width=0.8,
                xlim=(0, None),
            )
        )
    return Picture(
        "The network's routing, and the mean jobs at each station.", panels, " ".join(network.notes), 3, tables
    )


_READINGS: dict[str, dict[str, Any]] = {
    "by the row sums": {},
    "as rates": {"rates": True},
    "as counts": {"counts": True},
    "transposed": {"transposed": True},
    "as rates, transposed": {"rates": True, "transposed": True},
    "as counts, transposed": {"counts": True, "transposed": True},
}
_FIRST = "courtois_shuffled.csv"
_COUNTS = ",free,paid,team,school\nfree,820,130,3,2\npaid,95,610,4,6\nteam,1,2,640,52\nschool,2,1,38,310"
_ENDING = "from,to,rate\nnew,worn,1\nworn,new,2\nworn,broken,0.5\nnew,sold,0.1\nworn,sold,0.2"


def _on_the_page(chosen: dict[str, Any], option: str, value: Any) -> str:
    """The workbench's counterpart of an argument of `load`."""
    if option == "sheet":
        return f'type its name, such as {value}, under "sheet"'
    if option == "encoding":
        return "save it as UTF-8"
    if option == "absorbing":
        return 'choose "where it ends"'
    rival = {"rates": "counts", "counts": "rates"}.get(option)
    wanted = {name: True for name, on in (chosen | {option: value}).items() if on and name != rival}
    return "choose " + shown(next(name for name, options in _READINGS.items() if options == wanted))


def _absorption_picture(chain: Chain) -> Picture:
    found = absorption(chain)
    names, unit = [_short(state, 40) for state in found.mean_time], "steps" if found.in_steps else "time"
    times = bars(np.arange(len(names)), list(found.mean_time.values()), color=FILLS[5], names=names)
    ticks = [_short(name, 8) for name in names] if len(names) <= 8 else []
    panel = Panel([times], "starting state", f"mean {unit} to the end", ylim=(0, None), xticks=ticks)
    return Picture("The mean time to absorption from each state.", [panel], " ".join(chain.notes), 2.5, [found.table()])


@view(
    {
        "Courtois's matrix, shuffled": {},
        "A list of rates": {"example": "repairs.csv"},
        "A lumpable chain": {"example": "weather.csv", "partition": "rain, snow; nice"},
        "A pasted matrix": {"pasted": "[0.9 0.1 0; 0.2 0.79 0.01; 0 0.02 0.98]"},
        "Observed moves": {"pasted": _COUNTS, "reading": "as counts"},
        "An absorbing chain": {"pasted": _ENDING, "find": "where it ends"},
        "A network": {"example": "computer.toml", "subnetwork": "cpu, disk1, disk2"},
        "A network's chain": {"example": "computer.toml", "partition": "users"},
        "A network with blocking": {"example": "line.json"},
    },
    example=Choice("example", list(examples())),
    upload=Upload("or upload"),
    pasted=Pasted("or paste"),
    reading=Choice("read a table", list(_READINGS)),
    partition=Typed("group by", ["", "suggested 2"]),
    subnetwork=Typed("subnetwork", [""]),
    sheet=Typed("sheet", [""]),
    find=Choice("find", ["the long run", "where it ends"]),
)
def workbench(
    example: str = _FIRST,
    upload: tuple[Any, ...] = (),
    pasted: str = "",
    reading: str = "by the row sums",
    partition: str = "",
    subnetwork: str = "",
    sheet: str = "",
    find: str = "the long run",
) -> Picture:
    """Pasted text comes before an uploaded file, and that before the example."""
    absorbing = find == "where it ends"
    options: dict[str, Any] = _READINGS[reading] | {"sheet": sheet.strip() or None, "absorbing": absorbing}
    try:
        if pasted.strip():
            source, model = "Your pasted text.", loads(pasted, **options)
        elif upload:
            source, model = f"{upload[0]['name']}.", loads(bytes(upload[0]["content"]), upload[0]["name"], **options)
        else:
            source, model = "", load(examples()[example], **options)
    except QnlabError as error:
        raise type(error)(error._spelled(partial(_on_the_page, _READINGS[reading]))) from None
    if isinstance(model, Network) and not partition.strip():
        picture = network_picture(model, subnetwork)
    else:
        if subnetwork.strip():
            raise ModelError('a subnetwork is for a network, with "group by" left empty.')
        chain = model if isinstance(model, Chain) else model.chain()
        if len(chain) > _MOST_STATES:
            raise TooLarge(
                f"{len(chain):,} states are too many to draw; the limit is {_MOST_STATES:,}. Use qnlab solve."
            )
        picture = _chain_picture(chain, partition, absorbing)
    return replace(picture, note=f"{source} {picture.note}".strip())


def _chain_picture(chain: Chain, partition: str, absorbing: bool) -> Picture:
    ends = chain.closed_classes()
    if absorbing or (len(ends) > 1 and sum(map(len, ends)) < len(chain)):
        return _absorption_picture(chain)
    if len(ends) > 1:
        raise NotUnique(
            f"the chain falls into {len(ends)} parts that never meet: {listed(ends, 3)}. Solve each by itself."
        )
    groups, graph = regroup(chain, partition, "partition") if len(chain) <= _MOST_IN_GRAPH else (partition, [])
    picture = _analysis_picture(analysis := analyse(chain, groups), graph)
    return replace(picture, tables=[*picture.tables, analysis.states()])
