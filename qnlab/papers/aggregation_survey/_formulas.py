"""The survey's own formulas, where the package has no general use for them."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ...chains import Chain, Partition, visit_times
from ...checks import unknown, whole
from ...errors import ModelError, NotApplicable
from ...networks import Centre

QUANTITIES = ("arrival rate", "blocking probability", "deblocking rate", "refill probability")


def printed_upper_bound(lower: Any, upper: Any) -> np.ndarray:
    """Section 2.5's rule: a group's own rates out at their lower bounds, and all others at their upper bounds."""
    own = np.eye(len(lower), dtype=bool)
    return np.array([Chain(np.where(row[:, None], lower, upper)).stationary()[row][0] for row in own])


def next_group(chain: Chain, partition: Partition, previous: int, current: int) -> np.ndarray:
    """Where the chain goes on leaving group number `current`, given that it came from `previous`."""
    if max(whole("previous", previous), whole("current", current)) >= len(partition):
        raise ModelError(f"the groups are numbered 0 to {len(partition) - 1}, not {max(previous, current)}.")
    senders, members = partition.members[previous], partition.members[current]
    entering = chain.stationary()[senders] @ chain.rates[senders][:, members]
    if previous == current or not entering.any():
        raise NotApplicable(f"the chain never moves from group {previous} to group {current}.")
    flows = partition.totals(entering @ visit_times(chain, partition)[current] @ chain.rates[members])
    flows[current] = 0
    return flows / flows.sum()


def four_quantities(centre: Centre) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Section 4.3's quantities in each local state, each as the rate of an event and the rate of its opportunity."""
    n, blocked = centre.chain.values("n"), centre.chain.values("len(blocked)")
    ejections = (centre.completions - centre.blockings + centre.deblockings) * (n == n.max())
    refills = centre.refills_on_completion + centre.refills_on_deblocking
    pairs = [
        (centre.arrivals, 1.0 * (n < n.max())),
        (centre.blockings, centre.completions),
        (centre.deblockings, blocked),
        (refills, ejections),
    ]
    return dict(zip(QUANTITIES, pairs))


def one_centre_model(centre: Centre, constant: Collection[str] = (), *, refills: bool = True) -> np.ndarray:
    """The local states' probabilities from the four quantities alone, with those in `constant` replaced by averages.

    Without `refills`, all jobs arrive in one Poisson stream of constant rate, that of the refills included.
    """
    constant = [constant] if isinstance(constant, str) else constant
    states, p = centre.chain.states, centre.chain.stationary()
    keys = [(state.n, len(state.blocked)) for state in states]
    if len(set(keys)) < len(keys) or max(blocked for _, blocked in keys) > 1:
        raise NotApplicable("this model is for one exponential server with one class and one next station.")
    for name in set(constant) - set(QUANTITIES):
        raise unknown("quantity", name, QUANTITIES)
    pairs = four_quantities(centre)
    arrival, blocking, deblocking, refill = (
        (chances > 0) * (p @ events) / (p @ chances or 1)
        if name in constant
        else events / np.where(chances > 0, chances, 1)
        for name, (events, chances) in pairs.items()
    )
    if not refills:
        (direct, room), (at_once, _) = pairs["arrival rate"], pairs["refill probability"]
        arrival, refill = room * (p @ (direct + at_once)) / (p @ room), 0 * refill

    def moves(state: tuple[int, int]) -> Iterator[tuple[Any, float]]:
        (n, blocked), z = state, keys.index(state)
        ejection = deblocking[z] if blocked else centre.completions[z] * max(1 - blocking[z], 0)
        yield (n + 1, blocked), arrival[z]
        yield (n, 1), centre.completions[z] * blocking[z]
        yield (n, 0), ejection * refill[z]
        yield (n - 1, 0), ejection * max(1 - refill[z], 0)

    model = Chain.explore(keys[0], moves)
    found = dict(zip(model.states, model.stationary()))
    return np.array([found.get(key, 0) for key in keys])
