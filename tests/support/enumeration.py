"""Small models, and their fronts by exhaustive enumeration in exact arithmetic."""

import random
from fractions import Fraction
from itertools import product

import numpy as np

from epsfront.adapters.generators import knapsack_text
from epsfront.adapters.readers.load import read_model
from epsfront.schemas.model import Column, Model, Objective, Row
from epsfront.schemas.numbers import simplest
from support.listed import nondominated


def total(terms, values):
    return sum(coefficient * values[j] for j, coefficient in terms.items())


def holds(row, values):
    activity = total(row.terms, values)
    return (row.lower is None or activity >= row.lower) and (row.upper is None or activity <= row.upper)


def feasible_solutions(columns, rows):
    ranges = [range(int(np.ceil(column.lower)), int(np.floor(column.upper)) + 1) for column in columns]
    return [values for values in product(*ranges) if all(holds(row, values) for row in rows)]


def enumerated_front(model):
    signs = [-1 if objective.maximize else 1 for objective in model.objectives]
    minimised = (
        tuple(s * (total(o.terms, values) + o.constant) for s, o in zip(signs, model.objectives, strict=True))
        for values in feasible_solutions(model.columns, model.rows)
    )
    return sorted(
        tuple(s * y for s, y in zip(signs, point, strict=True)) for point in nondominated(minimised)
    )


def random_model(seed, objectives):
    """Mixed signs and senses, decimals, constants, negative bounds and general integers."""
    rng = random.Random(seed)

    def terms(scale):
        drawn = {j: simplest(rng.randint(-9, 9) * Fraction(scale)) for j in range(len(columns))}
        return {j: value for j, value in drawn.items() if value}

    columns = [Column(f"v{j}", low := rng.randint(-2, 0), low + rng.randint(1, 3), True) for j in range(5)]
    inside = [rng.randint(column.lower, column.upper) for column in columns]
    rows = []
    for i in range(3):
        row = terms(rng.choice(["1", "0.1", "2.5"]))
        middle = total(row, inside)
        sides = [(None, middle + Fraction("1.3")), (middle - 2, None), (middle - 6, middle + 5)]
        rows.append(Row(f"c{i}", row, *rng.choice(sides)))
    goals = [
        Objective(f"f{k}", terms(rng.choice(["1", "0.01", "0.25", "30"])), Fraction(rng.randint(-99, 99), 10))
        for k in range(objectives)
    ]
    for goal in goals:
        goal.maximize = rng.random() < 0.5
    return Model(f"random {seed}", columns, rows, goals)


def knapsack(folder, items=12, objectives=3, seed=1):
    """The path of a generated knapsack, and its front."""
    path = folder / f"knapsack-{items}-{objectives}-{seed}.mop"
    path.write_text(knapsack_text(items, objectives, seed))
    model = read_model(path)
    choices = (np.arange(2**items)[:, None] >> np.arange(items)) & 1
    weights, profits = (
        choices @ np.array([[part.terms[j] for j in range(items)] for part in parts]).T
        for parts in (model.rows, model.objectives)
    )
    points = profits[(weights <= [row.upper for row in model.rows]).all(axis=1)]
    front = []
    while len(points):
        front.append(tuple((best := points[points.sum(axis=1).argmax()]).tolist()))
        points = points[(points > best).any(axis=1)]
    return path, sorted(front)
