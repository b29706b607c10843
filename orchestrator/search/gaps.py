"""How far the front may still improve. A gap is a share of each objective's extent.

If every open zone, moved down by a gap, lies in a box of Q, then no solution beats all the known
points by more than that gap in every objective.
"""

import math
import random

import numpy as np
from numpy.typing import NDArray

from epsfront.search.region import Region


class Gaps:
    def __init__(self, region: Region) -> None:
        """The region must have a point, and a known floor in every objective."""
        self._region = region
        self._boxes = np.array(list(region.boxes.vectors.values()), dtype=float)
        worst = np.array(list(region.points.vectors.values()), dtype=float).max(axis=0)
        self.extents: NDArray[np.float64] = np.maximum(worst - region.ideal_floor(), 1e-9)

    @staticmethod
    def can_measure(region: Region) -> bool:
        return bool(region.points) and all(map(math.isfinite, region.ideal_floor()))

    def widest(self, keys: list[int]) -> tuple[float, int | None]:
        """The largest gap among these zones, and its zone."""
        widest, chosen = 0.0, None
        # In random order, few zones beat those before them, and the rest cost one query each.
        for key in random.Random(0).sample(keys, len(keys)):
            top = np.array(self._region.zones.vectors[key], dtype=float)
            if not self._region.boxes.at_least((top - widest * self.extents).tolist()):
                with np.errstate(invalid="ignore"):
                    gap = float(np.fmax.reduce((top - self._boxes) / self.extents, axis=1).min())
                if gap > widest:
                    widest, chosen = gap, key
        return widest, chosen
