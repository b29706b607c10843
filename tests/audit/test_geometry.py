import math
import random
from itertools import product
from operator import gt, le

import pytest

from epsfront.audit import geometry


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_leftover_is_what_no_corner_stands_for(size):
    generator = random.Random(size)
    for _ in range(15):
        corners = [tuple(generator.choices(range(3), k=size)) for _ in range(generator.randrange(9))]
        tops = geometry.leftover(corners, size)
        for y in product([0, 1, 2, math.inf], repeat=size):
            stood_for = any(all(map(gt, y, corner)) for corner in corners)
            assert stood_for != any(all(map(le, y, top)) for top in tops)


def test_first_above_agrees_with_a_scan_across_blocks(monkeypatch):
    monkeypatch.setattr(geometry, "BLOCK", 7)
    generator = random.Random(1)
    vectors = [tuple(generator.choices([0, 1, 1.5, 2, 3, math.inf], k=4)) for _ in range(240)]
    tops, queries = vectors[:40], vectors[40:]
    expected = [next((i for i, top in enumerate(tops) if all(map(le, y, top))), None) for y in queries]
    assert geometry.first_above(queries, tops) == expected


def test_values_beyond_floats_stay_apart():
    big = 2**60
    assert geometry.first_above([(big + 1,), (big,)], [(big,)]) == [None, 0]
    assert (big + 1, 1) in geometry.leftover([(big, 1), (big + 1, 0)], 2)
