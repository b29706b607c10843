"""Where the report says that the time went."""

from epsfront.report.front import Front
from epsfront.report.history import history_of
from support.needs import need_package


class Records(list):
    """Stands in for a journal."""

    def records(self, numbers):
        return (self[number - 1] for number in numbers)


def solves_by_purpose(front):
    need_package("moocore")
    return {share["name"]: share["solves"] for share in history_of(front)["purposes"]}


def test_a_first_stage_gets_the_credit_for_its_point(solved):
    front = Front(solved("continuous").path)
    solves = solves_by_purpose(front)
    assert solves["Finding a new point"] >= len(front) - len(front.names) > 0
    assert sum(solves.values()) == front.summary.solves


def test_trials_and_lost_solves_are_counted_apart(solved):
    front = Front(solved("plans").path)
    first, second = front.journal.records([1, 2])
    trial = first.calls[0].model_copy(update={"reason": "trial"})
    front.journal = Records(
        [first.model_copy(update={"calls": [first.calls[0], trial]}), second.model_copy(update={"calls": []})]
    )
    solves = solves_by_purpose(front)
    assert (solves["Trying other settings"], solves["Ended without a proof"]) == (1, 1)
    assert sum(solves.values()) == 3
