"""The .jmva files of the Java Modelling Tools."""

from collections.abc import Iterator
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..checks import listed, shown, unknown
from ..errors import ModelError, TooLarge
from ..networks import Network
from ..networks._description import MAX_NODES
from ._description import check_length, network_from
from ._numbers import is_number, value_of
from ._reading import MAX_DEPTH, Reading

_ATTRIBUTES = {"name", "population", "rate", "priority", "servers", "number", "customerclass"}
_AT_ONCE = 1e30  # the rate of a station that takes no time


def _parse(text: str) -> Element:
    check_length(text)
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise TooLarge(f"it is nested more than {MAX_DEPTH} levels deep.")
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse(*_: Any) -> NoReturn:
        raise ModelError("it has a DOCTYPE, which may declare XML entities. Those are not expanded; remove it.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise ModelError(f"it is not valid XML: {error}.") from None
    return builder.close()


def _children(parent: Element, *tags: str) -> Iterator[Element]:
    for child in parent:
        if child.tag not in tags:
            raise ModelError(f"<{parent.tag}> holds <{child.tag}>, which is not modelled.")
        for name in sorted(set(child.attrib) - _ATTRIBUTES):
            raise ModelError(f"<{child.tag}> has the attribute {shown(name)}, which is not modelled.")
        yield child


def _number(text: str | None, what: str) -> Any:
    if not is_number(cell := (text or "").strip()) or "," in cell:
        raise ModelError(f"{what} must be a number, not {shown(cell)}.")
    if (value := value_of(cell, 0)) and not 1e-30 <= value <= 1e30:
        raise ModelError(f"{what} must be 0, or between 1e-30 and 1e30, not {cell}.")
    return int(value) if value.is_integer() else value


def _named(parameters: Element, group: str, *tags: str) -> dict[str, Element]:
    found = [child for each in parameters.findall(group) for child in _children(each, *tags)]
    names = [each.get("name", "") for each in found]
    if not found or "" in names or len(set(names)) < len(names):
        raise ModelError(f"it needs {group}, each with a name of its own, but has {listed(names) or 'none'}.")
    return dict(zip(names, found))


def _by_class(station: Element, group: str, classes: dict[str, Element], *tags: str) -> dict[str, list[float]]:
    found = {}
    for each in (child for part in station.findall(group) for child in _children(part, *tags)):
        if (name := each.get("customerclass", "")) not in classes:
            raise unknown("class", name, classes)
        if name in found:
            raise ModelError(f"station {shown(station.get('name'))} gives {group} twice for class {shown(name)}.")
        cells = (each.text or "").strip().rstrip(";").split(";")
        found[name] = [_number(cell, f"each of the {group} of {shown(station.get('name'))}") for cell in cells]
    if lacking := [name for name in classes if name not in found]:
        raise ModelError(f"station {shown(station.get('name'))} has no {group} for class {listed(lacking)}.")
    return found


def _station(name: str, element: Element, classes: dict[str, Element], jobs: int, reading: Reading) -> dict[str, Any]:
    list(_children(element, "servicetimes", "visits"))
    times = _by_class(element, "servicetimes", classes, "servicetime", "servicetimes")
    counts = {}
    for c, (count, *more) in _by_class(element, "visits", classes, "visit").items():
        if more:
            raise ModelError(f"station {shown(name)} has several numbers of visits for class {shown(c)}.")
        counts[c] = count
    visits = {c: count for c, count in counts.items() if count and any(times[c])}
    if not visits:
        reading.notes.append(f"No job spends time at {shown(name)}.")
        return {"rate": _AT_ONCE, "servers": "inf" if any(counts.values()) else 1, "visits": counts}
    for c in (c for c, count in counts.items() if count and c not in visits):
        reading.notes.append(f"Class {shown(c)} takes no time at {shown(name)}, so its visits there are not counted.")
    servers = (
        "inf" if element.tag == "delaystation" else _number(element.get("servers", "1"), f"servers at {shown(name)}")
    )
    first, *others = (times[c] for c in visits)
    if all(len(times[c]) == 1 for c in visits):
        return {"rate": {c: 1 / times[c][0] for c in visits}, "servers": servers, "visits": visits}
    if any(each != first for each in others):
        raise ModelError(f"station {shown(name)} has load-dependent times that differ by class, which is not modelled.")
    if servers != 1 or not all(first) or len(first) < jobs:
        raise ModelError(
            f"load-dependent station {shown(name)} needs one server, and a time above 0 for each of {jobs} jobs. "
            f"It gives {len(first)} times."
        )
    return {"rates": [1 / time for time in first], "visits": visits}


def read_jmva(text: str, reading: Reading) -> Network:
    root = _parse(text)
    parameters = root.find("parameters")
    if root.tag != "model" or parameters is None:
        raise ModelError(f"<{root.tag}> is not a JMVA model. Simulation models (.jsimg) are not read; export to JMVA.")
    for child in root:
        if child.tag not in ("description", "parameters", "algParams", "whatIf", "solutions"):
            raise ModelError(f"<model> holds <{child.tag}>, which is not modelled.")
    list(_children(parameters, "classes", "stations", "ReferenceStation"))
    classes = _named(parameters, "classes", "closedclass", "openclass")
    elements = _named(parameters, "stations", "listation", "ldstation", "delaystation")
    if len(classes) * len(elements) > MAX_NODES:
        raise TooLarge(f"stations times classes is {len(classes) * len(elements):,}; the limit is {MAX_NODES:,}.")
    if len({each.tag for each in classes.values()}) > 1:
        raise ModelError("it mixes open and closed classes, which is not modelled.")
    if len({_number(each.get("priority", "0"), "a priority") for each in classes.values()}) > 1:
        reading.notes.append("Its classes have priorities, which play no part, since no station serves by priority.")
    closed = next(iter(classes.values())).tag == "closedclass"
    key = "population" if closed else "rate"
    loads = {c: _number(each.get(key), f"the {key} of class {shown(c)}") for c, each in classes.items()}
    jobs = closed * max(sum(loads.values()), reading.population or 0)
    stations = {name: _station(name, each, classes, jobs, reading) for name, each in elements.items()}
    if (study := root.find("whatIf")) is not None:
        reading.notes.append(f"Its what-if study over {shown(study.get('type'))} is not run; this is the base model.")
    arrivals = {} if closed else _arrivals(loads, stations, reading)
    if len(classes) == 1:
        (only,) = classes
        for station in stations.values():
            station |= {key: value[only] for key, value in station.items() if isinstance(value, dict)}
        arrivals = {key.removesuffix(f":{only}"): rate for key, rate in arrivals.items()}
    population = loads if len(classes) > 1 else sum(loads.values())
    return network_from(
        {"stations": stations} | ({"population": population} if closed else {"arrivals": arrivals}), reading
    )


def _arrivals(rates: dict[str, float], stations: dict[str, dict[str, Any]], reading: Reading) -> dict[str, float]:
    """JMVA does not say where jobs enter, and under product form it does not matter. They enter where they visit."""
    arrivals = {}
    for c, rate in rates.items():
        visited = {name: each["visits"] for name, each in stations.items() if each["visits"].get(c)}
        total = sum(visits[c] for visits in visited.values())
        for name, visits in visited.items():
            arrivals[f"{name}:{c}"] = rate * visits[c] / max(total, 1)
            visits[c] /= min(total, 1)
        if 0 < total < 1:
            reading.notes.append(
                f"Class {shown(c)} makes {total:g} visits in all, so some of its jobs visit nothing. "
                "System throughput and residence time are those of the rest."
            )
    return arrivals
