"""What a script would do: build the whole generator, and hand it to SciPy.

usage: scipy_peer.py availability|mttf|TIME cluster N LEVEL
       scipy_peer.py availability|mttf|TIME plant N SPARE CREW
A time asks for the unreliability.
"""

import sys
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

Array = Any
Moves = list[tuple[Array, Array, Array]]  # sources, targets and rates; state 0 is the start


def cluster(n: int, level: int) -> tuple[Moves, Array]:
    size, life, repair = [n, n, 1, 1, 1], [500, 500, 4000, 4000, 5000], [2, 2, 0.25, 0.25, 0.125]
    shape = [most + 1 for most in size] + [6]
    state = np.arange(np.prod(shape))
    *failed, job = np.unravel_index(state, shape)
    up = [most - count for most, count in zip(size, failed)]
    moves = []
    for i in range(5):
        step = np.prod(shape[i + 1:])
        moves += [(state, state + step, up[i] / life[i]),
                  (state, state + i + 1, 10.0 * ((job == 0) & (failed[i] > 0))),
                  (state, state - step - i - 1, repair[i] * ((job == i + 1) & (failed[i] > 0)))]
    west, east = up[0] * up[2], up[1] * up[3]
    return moves, np.where(up[4] > 0, west + east, np.maximum(west, east)) >= level


def plant(n: int, spare: int, crew: int) -> tuple[Moves, Array]:
    state = np.arange(1 << n)
    moves, failed = [], np.zeros_like(state)
    for i in range(n):
        is_down = state >> i & 1
        repair = (0.11 + 0.01 * i) * ((failed == 0) | (crew == 0))
        moves.append((state, state ^ 1 << i, np.where(is_down, repair, 0.001 * (i + 1))))
        failed = failed + is_down
    return moves, failed <= spare


def answer(question: str, moves: Moves, works: Array) -> float:
    sources, targets, rates = (np.concatenate([move[i][move[2] > 0] for move in moves]) for i in range(3))
    jumps = sparse.csr_matrix((rates, (sources, targets)), shape=(len(works), len(works)))
    generator = jumps - sparse.diags(np.asarray(jumps.sum(axis=1)).ravel())
    kept = np.sort(csgraph.breadth_first_order(jumps, 0, return_predecessors=False))
    if question == "availability":
        inner = generator[kept[1:]][:, kept[1:]].T.tocsr()
        inflow = -generator[0, kept[1:]].toarray().ravel()
        rest, status = linalg.lgmres(inner, inflow, tol=1e-10, atol=0, M=sparse.diags(1 / inner.diagonal()))
        if status != 0:
            sys.exit("the iteration did not converge")
        return float((1 + rest @ works[kept[1:]]) / (1 + rest.sum()))
    kept = kept[works[kept]]
    inner = generator[kept][:, kept].tocsc()
    if question == "mttf":
        return float(linalg.spsolve(-inner, np.ones(len(kept)))[0])
    return float(1 - linalg.expm_multiply(inner * float(question), np.ones(len(kept)))[0])


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[3:]]
    print("Result:", answer(sys.argv[1], *(cluster(*numbers) if sys.argv[2] == "cluster" else plant(*numbers))))
