"""Learns from the run's own cells which of a solver's profiles is fastest.

A trial solves a real cell with another profile, so it costs only what that profile is slower by.
It is compared with what the leading profile needed for the cells just before it.
"""

import math
from collections import deque
from collections.abc import Sequence
from statistics import fmean

from epsfront.adapters.solvers.base import DEFAULT_PROFILE
from epsfront.execution.messages import Plan
from epsfront.schemas.record import Answer, Call, SolverStatus

WINDOW = 16
TRIALS_REMEMBERED = 24
TRIAL_CAP = 3.0
"""A trial is given up at so many times the leader's mean."""
LEADER_CAP = 20.0
FIRST_CAP_SECONDS = 0.5
LEAST_CAP_SECONDS = 0.05
REGRET_SHARE = 0.03
FREE_REGRET_SECONDS = 0.2
NOISE = 0.8
"""The usual spread of the logarithm of cells' times."""
CELLS_BETWEEN_LONG_SHOTS = 40

_DECIDED = (SolverStatus.OPTIMAL, SolverStatus.INFEASIBLE, SolverStatus.CUTOFF)


class Tuner:
    def __init__(self, profiles: Sequence[str], leader: str | None = None) -> None:
        """`profiles` has the default first and then the most promising."""
        self._trials: dict[str, deque[tuple[float, float]]] = {
            profile: deque(maxlen=TRIALS_REMEMBERED) for profile in profiles
        }
        """Per profile: the seconds of each trial, and the leader's mean at that time."""
        self.leader = leader if leader in profiles and leader else profiles[min(1, len(profiles) - 1)]
        self._recent: deque[float] = deque(maxlen=WINDOW)
        self._spent = self._regret = 0.0
        self._since_trial = 0
        self._trial_running = False

    def plan(self) -> Plan:
        if len(self._trials) == 1:
            return Plan()
        self._since_trial += 1
        if (challenger := self._challenger()) is not None:
            self._since_trial, self._trial_running = 0, True
            return Plan(challenger, max(LEAST_CAP_SECONDS, TRIAL_CAP * self._level), self.leader)
        if self.leader == DEFAULT_PROFILE:
            return Plan()
        # A lean profile can be hopeless on a hard cell, which the solver's defaults then take over.
        ratio = self._ratio(DEFAULT_PROFILE)
        cap = LEADER_CAP * self._level * max(1.0, ratio) if self._recent else 0
        return Plan(self.leader, max(FIRST_CAP_SECONDS, cap), DEFAULT_PROFILE)

    def observe(self, answer: Answer) -> None:
        calls = [call for call in answer.calls[:2] if call.profile in self._trials]
        if not calls or calls[0].profile != self.leader:
            self._trial_running = False
        if not calls or calls[0].status is SolverStatus.INTERRUPTED:
            return
        first = calls[0]
        rescue = calls[1] if len(calls) > 1 and calls[1].reason == "retry" and not _decided(first) else None
        seconds = first.seconds + (rescue.seconds if rescue else 0)
        self._spent += seconds
        if first.profile != self.leader:
            self._after_trial(first.profile, seconds if rescue is None else 2 * first.seconds, first, rescue)
        elif rescue and rescue.profile != self.leader and not self._recent:
            self.leader = rescue.profile
            self._recent.append(rescue.seconds)
        else:
            if rescue and rescue.profile != self.leader:
                self._trials[rescue.profile].append((rescue.seconds, seconds))
            # A cell without bounds is much easier than the rest.
            if any(bound is not None for bound in answer.cell.upper):
                self._recent.append(seconds)
        self._promote()

    @property
    def _level(self) -> float:
        return max(fmean(self._recent), 1e-5)

    def _after_trial(self, profile: str, seconds: float, first: Call, rescue: Call | None) -> None:
        if self._recent:
            self._trials[profile].append((seconds, self._level))
            lost = first.seconds if rescue else first.seconds - self._level
            self._regret = max(0.0, self._regret + lost)

    def _ratio(self, profile: str) -> float:
        """Its time as a multiple of the leader's."""
        trials = self._trials[profile]
        return max(1e-3, sum(own for own, _ in trials) / sum(level for _, level in trials)) if trials else 1

    def _uncertainty(self, profile: str) -> float:
        return NOISE * math.sqrt(1 / len(self._trials[profile]) + 1 / len(self._recent))

    def _challenger(self) -> str | None:
        if self._trial_running or len(self._recent) < 2:
            return None
        if self._regret > FREE_REGRET_SECONDS + REGRET_SHARE * self._spent:
            return None
        rivals = [profile for profile in self._trials if profile != self.leader]
        hopes = {
            profile: math.log(self._ratio(profile)) - self._uncertainty(profile)
            if self._trials[profile]
            else -0.7
            for profile in rivals
        }
        best = min(rivals, key=hopes.__getitem__)
        if hopes[best] < 0:
            return best if self._since_trial > (1 if self._ratio(best) <= 1 else 3) else None
        # Cells change as the run goes on, so even a beaten profile is tried now and then.
        if self._since_trial > CELLS_BETWEEN_LONG_SHOTS:
            return min(rivals, key=lambda profile: len(self._trials[profile]) * self._ratio(profile) ** 2)
        return None

    def _promote(self) -> None:
        tried = [profile for profile, trials in self._trials.items() if trials and profile != self.leader]
        if not tried or not self._recent:
            return
        best = min(tried, key=lambda profile: math.log(self._ratio(profile)) + self._uncertainty(profile))
        ratio = self._ratio(best)
        if math.log(ratio) + self._uncertainty(best) >= 0:
            return
        for profile, trials in self._trials.items():
            rescaled = [(own, level * ratio) for own, level in trials]
            trials.clear()
            trials.extend(rescaled if profile != best else [])
        level = self._level * ratio
        self._trials[self.leader].extend((own, level) for own in list(self._recent)[-4:])
        self._recent = deque([level] * min(4, len(self._recent)), maxlen=WINDOW)
        self.leader, self._trial_running = best, False


def _decided(call: Call) -> bool:
    return call.status in _DECIDED and call.rejected is None
