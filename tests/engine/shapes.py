"""Large graphs of regular shape."""

from reliabkit.engine.circuit import Gate, Graph, Op


def gate(op, n, k=0):
    return Graph(n, (Gate(op, tuple(range(n)), k),))


def series_of_pairs(n):
    pairs = [Gate(Op.AND, (i, i + 1)) for i in range(0, n, 2)]
    return Graph(n, (*pairs, Gate(Op.OR, tuple(range(n, n + len(pairs))))))


def ladder(depth):
    """Variable i + 1 joins all before it, in series and in parallel by turns."""
    n = depth + 1
    ops = (Op.OR, Op.AND)
    return Graph(n, tuple(Gate(ops[i % 2], (n + i - 1 if i else 0, i + 1)) for i in range(depth)))


def neighbours(n):
    """Two neighbours of a row both fail: one module, written as a chain n gates deep."""
    gates = [Gate(Op.AND, (0, 1))]
    for i in range(1, n - 1):
        gates += [Gate(Op.AND, (i, i + 1)), Gate(Op.OR, (n + len(gates) - 1, n + len(gates)))]
    return Graph(n, tuple(gates))


def network(edges):
    return Graph(len(edges), (Gate(Op.DISCONNECTED, tuple(range(len(edges))), 0, tuple(edges)),))


def grid(rows, columns):
    """From one corner to the opposite one."""
    number = {(0, 0): 0, (rows - 1, columns - 1): 1}
    cells = [(r, c) for r in range(rows) for c in range(columns)]
    for cell in cells:
        number.setdefault(cell, len(number))
    links = [((r, c), to) for r, c in cells for to in ((r + 1, c), (r, c + 1)) if to in number]
    return network([(number[a], number[b]) for a, b in links])


def bridges(count):
    """A network of five-edge bridges, end to end."""
    joints = [0, *range(2, count + 1), 1]
    edges = []
    for i in range(count):
        start, end, a, b = joints[i], joints[i + 1], count + 1 + 2 * i, count + 2 + 2 * i
        edges += [(start, a), (start, b), (a, b), (a, end), (b, end)]
    return network(edges)
