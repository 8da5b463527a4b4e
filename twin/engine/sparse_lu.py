"""Sparse LU factorisation, unrolled into a graph.

Pivots lie on the diagonal, in an order fixed by the pattern alone, so that all lanes run the same code.
That is safe for I / (gamma h) - J: a poor pivot spoils the step, and a shorter step strengthens the diagonal.
"""

from twin.engine.graph import Operand

Entries = dict[tuple[int, int], Operand]


def pivot_order(matrix: Entries, size: int) -> list[int]:
    """Markowitz's rule: next comes the pivot that updates the fewest entries."""
    rows: dict[int, set[int]] = {i: set() for i in range(size)}
    columns: dict[int, set[int]] = {i: set() for i in range(size)}
    for i, j in matrix:
        if i != j:
            rows[i].add(j)
            columns[j].add(i)
    order = []
    while rows:
        pivot = min(rows, key=lambda i: len(rows[i]) * len(columns[i]))
        right = rows.pop(pivot)
        below = columns.pop(pivot)
        for i in below:
            rows[i] = (rows[i] | right) - {i, pivot}
        for j in right:
            columns[j] = (columns[j] | below) - {j, pivot}
        order.append(pivot)
    return order


def factor(matrix: Entries, order: list[int]) -> Entries:
    """L and U of the reordered matrix in one table, with the reciprocals of the pivots on its diagonal."""
    rank = {old: new for new, old in enumerate(order)}
    rows: list[dict[int, Operand]] = [{} for _ in order]
    for (i, j), value in matrix.items():
        rows[rank[i]][rank[j]] = value
    for i, row in enumerate(rows):
        k = -1
        while (k := min(j for j in row if j > k)) < i:
            row[k] *= rows[k][k]
            for j, upper in rows[k].items():
                if j > k:
                    row[j] = row[j].minus_product(row[k], upper) if j in row else -row[k] * upper
        row[i] = 1 / row[i]
    return {(i, j): row[j] for i, row in enumerate(rows) for j in sorted(row)}


def solve(factors: Entries, order: list[int], right_side: list[Operand]) -> list[Operand]:
    z = [right_side[old] for old in order]
    for (i, j), lower in factors.items():
        if j < i:
            z[i] = z[i].minus_product(lower, z[j])
    for (i, j), upper in reversed(factors.items()):
        if j >= i:
            z[i] = z[i] * upper if j == i else z[i].minus_product(upper, z[j])
    solution = dict(zip(order, z, strict=True))
    return [solution[i] for i in range(len(order))]
