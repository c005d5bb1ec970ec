"""A partition found from the rates alone."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from ..checks import whole
from ..errors import ModelError, NotApplicable
from ._chain import Chain, check_chain
from ._partition import Partition

_CLEAR_GAP = 5  # the weakest link that is kept, over the strongest that is cut
_MAX_EIGEN_STATES = 1500
_MOST_EIGEN_GROUPS = 8


def suggest_partition(chain: Chain, groups: int | None = None) -> Partition:
    """Groups that the chain is slow to leave; as many as there seem to be, unless you say.

    If the rates fall clearly into strong and weak, the weak ones are cut. Otherwise the states are sorted by the
    eigenvectors that fade most slowly.
    """
    check_chain(chain)
    if groups is not None and whole("groups", groups, 2) > len(chain):
        raise ModelError(f"{len(chain)} states cannot fill {groups} groups.")
    if len(chain) == (groups or min(len(chain), 2)):
        return Partition.by(chain, np.arange(len(chain)))
    labels = _cut_weak_links(chain, groups)
    if labels is None and len(chain) > _MAX_EIGEN_STATES:
        raise NotApplicable(
            f"no set of rates is clearly weak, and eigenvectors are used only up to {_MAX_EIGEN_STATES:,} states. "
            "Choose a partition yourself."
        )
    return Partition.by(chain, _slow_modes(chain, groups) if labels is None else labels)


def _cut_weak_links(chain: Chain, groups: int | None) -> np.ndarray | None:
    links = sparse.csr_array(chain.rates.maximum(chain.rates.T))
    pieces, piece_of = csgraph.connected_components(links, directed=False)
    if pieces >= (groups or len(chain)):
        return piece_of.clip(max=(groups or pieces) - 1)
    links.data = 1 + np.log(links.data.max()) - np.log(links.data)  # the weaker, the longer
    tree = sparse.coo_array(csgraph.minimum_spanning_tree(links))
    lengths = np.sort(tree.data)[::-1]
    gaps = -np.diff(lengths)[: groups - pieces if groups else len(chain) // 2]  # entry k: from cutting k + 1 links
    if len(gaps) < (groups - pieces if groups else 1) or gaps[
        cut := len(gaps) - 1 if groups else gaps.argmax()
    ] < np.log(_CLEAR_GAP):
        return None
    kept = tree.data < lengths[cut]
    forest = sparse.csr_array((tree.data[kept], (tree.row[kept], tree.col[kept])), shape=tree.shape)
    return csgraph.connected_components(forest, directed=False)[1]


def _slow_modes(chain: Chain, groups: int | None) -> np.ndarray:
    values, vectors = np.linalg.eig(chain.generator.toarray() * chain._step)
    order = np.argsort(-values.real, kind="stable")
    fading = np.maximum(-values.real[order], 1e-14)[1 : max(3, min(_MOST_EIGEN_GROUPS, len(chain) // 2) + 1)]
    count = groups or 2 + int(np.argmax((fading[1:] / fading[:-1]).round(6)))
    slow = vectors[:, order[:count]]
    basis = linalg.svd(np.c_[slow.real, slow.imag], full_matrices=False)[0][:, :count]
    # The most unlike states stand for their groups, and each other state joins the one that it most resembles.
    leaders = np.sort(linalg.qr(basis.T, pivoting=True, mode="r")[1][:count])
    return np.linalg.solve(basis[leaders].T, basis.T).round(9).argmax(axis=0)
