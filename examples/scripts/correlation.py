"""A selector for `selector: script` in plain Python: the difference in weighted correlation with the response.

Replace score() with your own statistic, and keep the rest.
"""

import math
import random
import sys


def score(first, second, y, weights, covariates, binary):
    """One number a variable, positive when `first` beats `second`.

    Both are lists of variables, and a variable is a list of columns: several for a factor, else one.
    For each variable, one of the two holds it and the other its knockoff.
    """

    def dot(a, b):
        return sum(w * u * v for w, u, v in zip(weights, a, b))

    def residual(column):
        for axis in basis:
            slope = dot(column, axis)
            column = [u - slope * v for u, v in zip(column, axis)]
        length = math.sqrt(dot(column, column))
        return [u / length if length > 1e-12 else 0.0 for u in column]

    basis = []
    for column in [[1.0] * len(y), *covariates]:
        basis.append(residual(column))
    target = residual(y)

    def importance(variable):
        return math.hypot(*(dot(residual(column), target) for column in variable))

    return [importance(a) - importance(b) for a, b in zip(first, second)]


def read_columns(count):
    return [[float(word) for word in sys.stdin.readline().split()] for _ in range(int(count))]


print("knockoff-script 1", flush=True)
while header := sys.stdin.readline():
    _, rows, columns, covariate_count, seed, kind = header.split()
    random.seed(int(seed))
    widths, y, weights = read_columns(3)
    covariates = read_columns(covariate_count)
    first = [read_columns(width) for width in widths]
    second = [read_columns(width) for width in widths]
    print("W", *score(first, second, y, weights, covariates, kind == "binary"), flush=True)
