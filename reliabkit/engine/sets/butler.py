"""Birnbaum factors as polynomials in one failure probability that all variables share.

A polynomial is held as one Python integer, its value at a large power of two, so it is exact.
"""

from bisect import bisect_left
from math import comb

import numpy as np

from reliabkit.common.arrays import Ints
from reliabkit.engine.diagram import Diagram
from reliabkit.engine.limit import check_bytes
from reliabkit.engine.table import Table

# Distinct polynomials of degree n agree at no more than n of the points modulo this prime.
_PRIME = 2**127 - 1
_POINT = pow(43, 2**100 + 12345, _PRIME)


def butler_ranks(diagram: Diagram) -> Ints:
    """Rank by coefficient, lowest power first. 1 is the most important, and ties share a rank."""
    distinct = len(set(_gradient(diagram.table, _POINT, _PRIME)))
    degree = 0
    while True:
        keys = [tuple(-c for c in each) for each in birnbaum_coefficients(diagram, degree)]
        if len(set(keys)) >= distinct:
            ranked = sorted(keys)
            return np.array([bisect_left(ranked, key) + 1 for key in keys], np.int64)
        degree += 2 + degree // 2


def birnbaum_coefficients(diagram: Diagram, degree: int) -> list[list[int]]:
    """For each variable, the coefficients of the powers from 0 to `degree`."""
    table = diagram.table
    levels = table.tested.size
    worst = min(degree, 2 * levels // 3 + 1, levels)
    bits = (comb(levels, worst) << worst).bit_length() + 2
    size = 2 * table.high.size * (32 + bits * (degree + 1) // 8)
    check_bytes(size, diagram.node_limit, "Butler's ranking")
    base, half = 1 << bits, 1 << (bits - 1)
    polynomials = []
    for packed in _gradient(table, base, 1 << bits * (degree + 1)):
        coefficients = []
        for _ in range(degree + 1):
            coefficients.append(((packed + half) & (base - 1)) - half)
            packed = (packed + half) >> bits
        polynomials.append(coefficients)
    return polynomials


def _gradient(table: Table, q: int, modulus: int) -> list[int]:
    reduced = modulus.__rmod__ if modulus & 1 else (modulus - 1).__and__
    values = [0, 1] + [q] * (table.high.size - 2)
    for node, x, high, low in table.nodes():
        values[node] = reduced(values[low] + values[x] * (values[high] - values[low]))
    slopes = [0] * table.high.size
    slopes[table.root] = 1
    for node, x, high, low in table.nodes(-1):
        reach, slopes[node] = reduced(slopes[node]), 0
        turned = reach * values[x]
        slopes[x] += reach * (values[high] - values[low])
        slopes[high] += turned
        slopes[low] += reach - turned
    return [reduced(each) for each in slopes[table.variables]]
