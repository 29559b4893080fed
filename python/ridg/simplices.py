"""Finds points in segments, triangles or tetrahedra."""

import itertools

import numpy as np

from .tables import Array


def candidates(corners: Array, points: Array, slack: Array) -> tuple[Array, Array]:
    """Pairs of a point and a simplex whose box meets the point's bin, on a lattice of bins."""
    low, high = corners.min(axis=1) - slack, corners.max(axis=1) + slack
    size, origin = (high - low).max(axis=0), low.min(axis=0)
    counts = ((high.max(axis=0) - origin) // size).astype(int) + 1

    def bin_of(places: Array) -> Array:
        return np.asarray(np.ravel_multi_index(tuple(((places - origin) // size).astype(int).T),
                                               tuple(counts), mode="clip"))

    entries = np.unique(np.concatenate([
        bin_of(np.where(is_high, high, low)) * len(corners) + np.arange(len(corners))
        for is_high in itertools.product((False, True), repeat=corners.shape[2])]))
    first, end = (np.searchsorted(entries, (bin_of(points) + i) * len(corners)) for i in (0, 1))
    which = np.repeat(np.arange(len(points)), end - first)
    offsets = np.arange(len(which)) - np.searchsorted(which, which)
    simplices = entries[first[which] + offsets] % len(corners)
    is_near = ((points[which] >= low[simplices]) & (points[which] <= high[simplices])).all(axis=1)
    return which[is_near], simplices[is_near]


def locate(corners: Array, points: Array, slack: Array) -> tuple[Array, Array, Array]:
    """The points that lie in a simplex, their simplices, and their weights on its corners."""
    edges = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    whole = np.flatnonzero(np.linalg.det(edges) != 0)
    if len(whole) == 0 or len(points) == 0:
        return np.zeros(0, int), np.zeros(0, int), np.zeros((0, corners.shape[1]))
    which, simplices = candidates(corners[whole], points, slack)
    simplices = whole[simplices]
    shares = np.linalg.solve(edges[simplices], (points[which] - corners[simplices, 0])[..., None])
    weights = np.column_stack([1 - shares[..., 0].sum(axis=1), shares[..., 0]])
    # Rounding leaves gaps, and so each point takes the simplex that it lies deepest in.
    order = np.lexsort((-weights.min(axis=1), which))
    best = order[np.unique(which[order], return_index=True)[1]]
    best = best[weights[best].min(axis=1) > -0.01]
    return which[best], simplices[best], weights[best]
