"""Closing groups on themselves: Q = Q* + epsilon C. Reference: P. J. Courtois (1978), sections 3 and 4."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..checks import listed, unknown
from ..errors import ModelError, NotApplicable
from ._chain import Chain, check_chain
from ._partition import Partition, check_partition
from ._solver import eliminate

FOLDING_RULES = ("diagonal", "proportional", "uniform", "first state", "Perron vector", "stochastic complement")


def coupling(chain: Chain, partition: Partition) -> float:
    """Epsilon of equation (5): the largest probability of leaving one's group in a step of `chain.probabilities()`."""
    check_partition(chain, partition)
    return float(crossing_rates(chain, partition)[0].max() * chain._step)


def crossing_rates(chain: Chain, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    """For each state, the sum of its rates out to other groups, and of their rates into it."""
    moves = chain.rates.tocoo()
    crossing = moves.data * (partition.group_of[moves.row] != partition.group_of[moves.col])
    return np.bincount(moves.row, crossing, len(chain)), np.bincount(moves.col, crossing, len(chain))


def censored(matrix: np.ndarray, kept: Any) -> np.ndarray:
    """Q11 + E (I - G)^-1 F for the rows `kept`. It is not finite if some other row never leads to them."""
    removed = np.setdiff1d(np.arange(len(matrix)), kept)
    order = np.r_[removed, kept]
    ordered = matrix[np.ix_(order, order)]
    with np.errstate(all="ignore"):
        return eliminate(ordered[None], len(removed))[0][0] if len(removed) else ordered


def stochastic_complement(chain: Chain, states: Iterable[Any]) -> Chain:
    """The chain watched only while it is in `states`. Its stationary distribution is their exact conditional one."""
    check_chain(chain)
    kept = [chain.index(state) for state in states]
    if not kept:
        raise ModelError("name at least one state to keep.")
    steps = censored(chain.probabilities(), kept)
    if not np.isfinite(steps).all():
        raise NotApplicable(f"some states never lead back to {listed(chain.states[i] for i in kept)}.")
    return _like(chain, steps, [chain.states[i] for i in kept])


def fold(chain: Chain, partition: Partition, rule: str = "diagonal") -> Chain:
    """Q*: the chain in which every move that would leave a group ends inside it instead.

    `rule` says where. "diagonal": where it started. "proportional": like the moves that stay. "uniform": anywhere.
    "first state". "Perron vector": like the block's leading left eigenvector. "stochastic complement": where the
    whole chain would next enter the group. `conditionals.near_decomposable` then solves the blocks.
    """
    if rule not in FOLDING_RULES:
        raise unknown("rule", rule, FOLDING_RULES)
    check_partition(chain, partition)
    steps, leaving = chain.probabilities(), crossing_rates(chain, partition)[0] * chain._step
    folded = np.zeros_like(steps)
    for members in partition.members:
        square = np.ix_(members, members)
        if rule == "stochastic complement":
            folded[square] = (
                stochastic_complement(chain, [chain.states[i] for i in members]).rates.toarray() * chain._step
            )
        else:
            folded[square] = steps[square] + leaving[members, None] * _landing(steps[square], rule)
    return _like(chain, folded, chain.states)


def _landing(block: np.ndarray, rule: str) -> np.ndarray:
    stay = np.eye(len(block))
    if rule == "Perron vector":
        values, vectors = np.linalg.eig(block.T)
        weights = np.abs(vectors[:, values.real.argmax()])[None]
    else:
        moving = np.where(block.any(axis=1, keepdims=True), block, stay)
        weights = {"diagonal": stay, "proportional": moving, "uniform": np.ones_like(block), "first state": stay[:1]}[
            rule
        ]
    return weights / weights.sum(axis=1, keepdims=True)


def _like(chain: Chain, steps: np.ndarray, states: Any) -> Chain:
    made = Chain((steps - np.diag(steps.diagonal())) / chain._step, states)
    made.discrete = chain.discrete
    return made
