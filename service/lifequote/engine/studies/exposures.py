"""Years lived and exits at each age, from the dates of individual lives."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from lifequote.engine.ages import Days, WholeAgeBasis, years_of_age
from lifequote.engine.arrays import Bools, Floats, Ints, tail_sums
from lifequote.engine.studies.rates import OLDEST_AGE

Cause = Literal["death", "resignation", "dismissal", "disability", "retirement", "lapse", "other", "unknown", "active"]

CAUSES: tuple[Cause, ...] = get_args(Cause)
UNKNOWN, ACTIVE = CAUSES.index("unknown"), CAUSES.index("active")
AGES = OLDEST_AGE + 1


@dataclass(frozen=True)
class Period:
    """Both days are part of the study."""

    start: date | None
    end: date | None


@dataclass(frozen=True, eq=False)
class Histories:
    """One element for each life. An exit is NaT while it is still observed; a cause is a position in `CAUSES`."""

    births: Days
    entries: Days
    exits: Days
    causes: NDArray[np.uint8]

    def where(self, wanted: Bools) -> "Histories":
        return Histories(self.births[wanted], self.entries[wanted], self.exits[wanted], self.causes[wanted])

    def observed(self, period: Period) -> tuple[Days, Days]:
        """From the start of the first day to the start of the second."""
        start = self.entries if period.start is None else np.maximum(self.entries, np.datetime64(period.start))
        return start, self.exits if period.end is None else np.fmin(self.exits, np.datetime64(period.end) + 1)

    def faults(self, period: Period) -> Iterator[tuple[Bools, str, str]]:
        """The lives that break each rule, with the field at fault and the reason."""
        yield self.entries < self.births, "entry_date", "entry_date is before birth_date."
        yield self.exits < self.entries, "exit_date", "exit_date is before entry_date."
        yield np.isnat(self.exits) & (self.causes < UNKNOWN), "exit_date", "The life has a cause of exit and no date."
        too_old = self.observed(period)[1] - self.births >= np.timedelta64(365 * OLDEST_AGE, "D")
        yield too_old, "birth_date", f"The life would be observed up to age {OLDEST_AGE}."


@dataclass(frozen=True, eq=False)
class Tally:
    """By age from 0. Tallies of parts of a file add up to that of the whole."""

    exposures: Floats
    exits: Ints  # by cause, then age
    lives: int
    outside: int  # lives that were never observed in the period

    @classmethod
    def empty(cls) -> "Tally":
        return cls(np.zeros(AGES), np.zeros((len(CAUSES), AGES), np.intp), 0, 0)

    def __add__(self, other: "Tally") -> "Tally":
        exposures, exits = self.exposures + other.exposures, self.exits + other.exits
        return Tally(exposures, exits, self.lives + other.lives, self.outside + other.outside)


def tally(histories: Histories, period: Period, basis: WholeAgeBasis) -> Tally:
    """The day of entry counts as lived, and the day of exit does not. An exit belongs to the age on its day."""
    start, stop = histories.observed(period)
    left = histories.exits >= start
    if period.end is not None:
        left &= histories.exits <= np.datetime64(period.end)
    seen = (start < stop) | left
    births, left, causes = histories.births[seen], left[seen], histories.causes[seen]
    first_age, first_part = years_of_age(births, start[seen], basis)
    last_age, last_part = years_of_age(births, stop[seen], basis)
    # The years lived at an age are the lives that passed its end, plus the parts lived of it less those missed.
    passed = tail_sums(np.bincount(last_age, minlength=AGES + 1) - np.bincount(first_age, minlength=AGES + 1) * 1.0)[1:]
    parts = np.bincount(last_age, last_part, AGES) - np.bincount(first_age, first_part, AGES)
    exits = np.bincount(causes[left].astype(np.intp) * AGES + last_age[left], minlength=len(CAUSES) * AGES)
    exposures = np.where(passed + parts < 1e-6, 0.0, passed + parts)  # under a day is rounding
    return Tally(exposures, exits.reshape(-1, AGES), len(births), len(seen) - len(births))


def central_rates(rates: Floats) -> Floats:
    """The constant force that gives each q. Deaths are uniform in a year whose rate is 1, which makes it 2."""
    return np.where(rates == 1, 2.0, -np.log1p(-np.where(rates == 1, 0, rates)))
