"""Says what an audit established, and what rests on a solver's word."""

from epsfront.audit.resolving import Repetition
from epsfront.audit.verification import Audit
from epsfront.audit.wording import counted, numbers_text
from epsfront.schemas.record import Outcome
from epsfront.schemas.state import State, Status
from epsfront.schemas.tolerances import FEASIBILITY, TIE


def finding_lines(audit: Audit, repetition: Repetition | None) -> list[str]:
    if audit.state is None:
        return ["holds: the run has solved nothing and claims nothing yet."]
    summary, facts = audit.state.summary, audit.proofs.facts
    calls = counted(sum(fact.solves for fact in facts if fact.solver), "solver call")
    newer = len(facts) - summary.records
    has_ties = summary.points and not all(objective.discrete for objective in summary.objectives)
    parts = [
        ("record", f"{counted(len(facts), 'subproblem')} and {calls} match their hashes and the model"),
        ("newer", f"the claim is older than the last {counted(newer, 'subproblem')}" if newer else ""),
        ("points", _points(audit) if summary.points else ""),
        ("proven", _proven(audit, audit.state)),
        ("missing", _missing(audit.state)),
        ("ties", f"values within a relative {TIE:g} count as equal" if has_ties else ""),
        ("on trust", _trusted(audit, repetition)),
    ]
    heading = f"holds: {summary.status}, {counted(summary.points, 'point')}."
    return [heading, *(f"  {label:<10}{text}" for label, text in parts if text)]


def failure_lines(repetition: Repetition) -> list[str]:
    numbers = sorted(repetition.failures)
    return [
        f"not confirmed: {repetition.solver} could not repeat subproblem {numbers_text(numbers)}.",
        *(f"  {number}: {repetition.failures[number]}" for number in numbers[:3]),
        "  Nothing contradicts the record. Try another --solver.",
    ]


def _points(audit: Audit) -> str:
    exact = all(column.integer for column in audit.run.model.columns)
    how = "in exact arithmetic" if exact else f"to {FEASIBILITY:g} where variables are continuous"
    return f"each is feasible and has its listed values, {how}"


def _proven(audit: Audit, state: State) -> str:
    summary, objectives = state.summary, state.summary.objectives
    if summary.status is Status.INFEASIBLE:
        return "the model has no solution"
    if summary.status is Status.UNBOUNDED:
        facts = (audit.proofs.facts[number - 1] for number in audit.needed)
        k = next(fact.cell.objective for fact in facts if fact.outcome is Outcome.UNBOUNDED)
        return f"{objectives[k or 0].name} improves without limit"
    if summary.status is Status.COMPLETE:
        return "these are all the nondominated points"
    if not summary.points:
        return ""
    if summary.proven == summary.points:
        return "every point is nondominated"
    return f"{summary.proven} of {counted(summary.points, 'point')} nondominated; the rest are candidates"


def _missing(state: State) -> str:
    if state.summary.status in (Status.COMPLETE, Status.INFEASIBLE, Status.UNBOUNDED):
        return ""
    objectives = state.summary.objectives
    if any(objective.missing is None for objective in objectives):
        return "no bound on what is missing"
    margins = ", ".join(f"{objective.missing:.6g} in {objective.name}" for objective in objectives)
    return f"for every solution, some point is worse by at most {margins}"


def _trusted(audit: Audit, repetition: Repetition | None) -> str:
    if not audit.needed:
        return "nothing"
    solvers = " and ".join(sorted({str(audit.proofs.facts[number - 1].solver) for number in audit.needed}))
    word = f"the word of {solvers} for {counted(len(audit.needed), 'answer')}"
    if repetition is None:
        return f"{word}; --resolve repeats them"
    share = "all" if repetition.confirmed == len(audit.needed) else repetition.confirmed
    return f"{word}; {repetition.solver} has now confirmed {share} of them"
