"""Graph algorithms for keeping precedences free of cycles."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from lexprob._limits import Budget


def strong_components(edges: NDArray[np.bool_]) -> list[list[int]]:
    """Return the strongly connected components in topological order (Kosaraju's algorithm)."""
    finished = [vertex for tree in _searches(edges, range(len(edges))) for vertex in tree]
    return [sorted(tree) for tree in _searches(np.ascontiguousarray(edges.T), finished[::-1])]


def _searches(edges: NDArray[np.bool_], roots: Iterable[int]) -> Iterator[list[int]]:
    """Search depth first from each root not yet seen, and yield its vertices as they finish."""
    unseen = np.ones(len(edges), dtype=bool)
    for root in roots:
        if not unseen[root]:
            continue
        unseen[root] = False
        path, finished = [root], []
        while path:
            onward = edges[path[-1]] & unseen
            vertex = int(onward.argmax())
            if onward[vertex]:
                unseen[vertex] = False
                path.append(vertex)
            else:
                finished.append(path.pop())
        yield finished


def eliminate(links: NDArray[np.bool_], budget: Budget) -> list[tuple[int, NDArray[np.intp]]]:
    """Take out an undirected graph's vertices, lowest degree first, linking their neighbours.

    Return each vertex with the neighbours it had then. These links form a chordal graph, whose
    triangles are each made of one vertex and two of those neighbours.
    """
    links = links.copy()
    degrees = links.sum(axis=1)
    left = np.arange(len(links))
    result: list[tuple[int, NDArray[np.intp]]] = []
    while len(left):
        budget.check_time()
        vertex = int(left[degrees[left].argmin()])
        if degrees[vertex] == len(left) - 1:
            return result + [(int(left[k]), left[k + 1 :]) for k in range(len(left))]
        neighbours = np.flatnonzero(links[vertex])
        result.append((vertex, neighbours))
        links[neighbours] |= links[vertex]
        links[neighbours, neighbours] = links[neighbours, vertex] = False
        degrees[neighbours] = links[neighbours].sum(axis=1)
        left = left[left != vertex]
    return result
