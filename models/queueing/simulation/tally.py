"""What one replication counted."""

from dataclasses import dataclass
from typing import NamedTuple

from queueing.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums by interval of arrival and class: (intervals, classes) unless stated.

    Everyone offered is answered, abandoned or unserved. To pool replications, add the sums and then
    divide; the service level is `answered_within / offered`.

    Attributes:
        unserved: Still waiting when no server would ever come again. Their wait has no end, and is in
            neither sum of waits.
        waited: Not answered on arrival.
        answered_wait: Total time waited by those answered.
        abandoned_wait: Total time waited by those who gave up.
        work: Total handle time of everyone offered, answered or not.
        answered_within: (intervals, classes, thresholds): answered after waiting no longer than each.
        abandoned_within: The same for those who gave up.
        busy: (intervals,): server time spent on contacts during the interval, within its headcount.
        overtime: (intervals,): server time beyond the headcount, finishing a contact or clearing the
            queue, from the interval's start to the next one's. All that of a scheduled leaver counts
            in the interval at whose start they leave.
        duration: (intervals,): the interval's length. Occupancy is `busy / (servers * duration)`.
    """

    offered: Ints
    answered: Ints
    abandoned: Ints
    unserved: Ints
    waited: Ints
    answered_wait: Floats
    abandoned_wait: Floats
    work: Floats
    answered_within: Ints
    abandoned_within: Ints
    busy: Floats
    overtime: Floats
    duration: Floats

    @property
    def total_wait(self) -> Floats:
        """Time waited until answered or giving up."""
        return self.answered_wait + self.abandoned_wait


class Contacts(NamedTuple):
    """An entry a contact. `arrival` is from the first interval's start, and `wait` lasts until the contact
    is answered or gives up. One who gave up has the handle time that they would have taken."""

    arrival: Floats
    classes: Ints
    wait: Floats
    answered: Bools
    handle_time: Floats
