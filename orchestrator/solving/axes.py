"""Decides at what resolution each objective is searched."""

import difflib
import math
from dataclasses import dataclass, replace
from fractions import Fraction

from epsfront.formulation.scales import Scale
from epsfront.schemas.cell import Vector
from epsfront.schemas.errors import InputError
from epsfront.schemas.settings import SearchSettings
from epsfront.schemas.tolerances import tie
from epsfront.search.space import Axis

DEFAULT_POINTS_PER_DIMENSION = 50
FINE_DIVISIONS = 1e5


@dataclass(frozen=True, slots=True)
class AxisPlan:
    axes: list[Axis]
    undecided: list[int]
    """The objectives whose resolution has to wait for their ranges."""
    divisions: float
    """Into how many steps each of those ranges is to be cut."""

    def decided(self, payoff_table: list[Vector]) -> list[Axis]:
        axes = list(self.axes)
        for j in self.undecided:
            values = [point[j] for point in payoff_table] or [0]
            extent, size = max(values) - min(values), max(1.0, *map(abs, values))
            if axes[j].discrete:
                axes[j] = replace(axes[j], resolution=max(1, round(extent / self.divisions)))
            else:
                # The table can hide an objective's range; its size is then the only guide.
                step = max((extent if extent > 1e-5 * size else size) / self.divisions, 10 * tie(size))
                axes[j] = replace(axes[j], resolution=float(f"{step:.2g}"))
        return axes


def plan_axes(scales: list[Scale], settings: SearchSettings) -> AxisPlan:
    names = [scale.name for scale in scales]
    for name in settings.steps.keys() - names:
        nearest = difflib.get_close_matches(name, names, n=3) or names
        raise InputError(f"--step names {name!r}, which is not an objective; try {', '.join(nearest)}")
    axes = [_axis(scale, settings) for scale in scales]
    free = [j for j, name in enumerate(names) if name not in settings.steps]
    # One stepless objective stays exact, because it can be the one that is minimised.
    stepless = sorted((j for j in free if not scales[j].discrete), key=lambda j: scales[j].too_fine)
    dimensions = len(scales) - 1
    if settings.points is None:
        undecided, points = stepless[1:], DEFAULT_POINTS_PER_DIMENSION * dimensions
    else:
        exact = (stepless or free)[:1] if len(free) == len(scales) else stepless[:1]
        undecided, points = [j for j in free if j not in exact], settings.points
    # A front fills only a part of the grid over its bounded objectives.
    divisions = max(1, (points * math.sqrt(math.factorial(dimensions))) ** (1 / dimensions) - 1)
    # Over integer columns the front is finite, so nearly all of it can be found.
    finite = settings.points is None and all(scales[j].too_fine for j in undecided)
    return AxisPlan(axes, undecided, FINE_DIVISIONS if finite else divisions)


def _axis(scale: Scale, settings: SearchSettings) -> Axis:
    wanted = Fraction(settings.steps.get(scale.name, 0)) / scale.step
    return Axis(
        scale.discrete, max(1, math.floor(wanted)) if scale.discrete else float(wanted), scale.bounded
    )
