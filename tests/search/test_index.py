import math
import random

import pytest

from epsfront.search.index import DominanceIndex
from epsfront.search.region import contains


@pytest.mark.parametrize("size", [2, 3, 5])
def test_queries_agree_with_a_scan_through_splits_and_rebuilds(size):
    rng = random.Random(size)

    def vector():
        return tuple(math.inf if rng.random() < 0.05 else rng.randint(-30, 30) for _ in range(size))

    index, kept = DominanceIndex(size), {}
    for key in range(2500):
        kept[key] = vector()
        index.add(key, kept[key])
        if rng.random() < 0.3:
            gone = rng.choice(list(kept))
            assert index.remove(gone) == kept.pop(gone)
        if key % 25 == 0:
            bound, axis = vector(), rng.randrange(size)
            below = [key for key, other in kept.items() if contains(bound, other)]
            above = [key for key, other in kept.items() if contains(other, bound)]
            assert sorted(index.at_most(bound)) == below
            assert sorted(index.at_least(bound)) == above
            for found, keys, best in (
                (index.lowest(axis, bound), below, min),
                (index.highest(axis, bound), above, max),
            ):
                assert (found is None) == (not keys)
                assert not keys or (found in keys and kept[found][axis] == best(kept[k][axis] for k in keys))
