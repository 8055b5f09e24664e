"""Deaths and exposures by age, and the checks that every study makes of its ages."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.errors import InputError

MIN_AGES = 5


@dataclass(frozen=True, eq=False)
class Experience:
    """`exposures` are central: the years lived at each age, all above 0."""

    first_age: int
    deaths: Floats
    exposures: Floats

    def __post_init__(self) -> None:
        empty = self.ages[self.exposures <= 0]
        if len(empty):
            raise InputError(
                "zero_exposure",
                f"There is no exposure at {ages_in_words(empty)}, so no rate can be estimated there. "
                "Give every age some, or leave those ages out with from_age and to_age.",
            )

    @property
    def ages(self) -> Ints:
        return self.first_age + np.arange(len(self.deaths))

    @property
    def central_rates(self) -> Floats:
        return self.deaths / self.exposures


def rate_of(hazard: Floats) -> Floats:
    """q, from the integral of the force over the year."""
    return -np.expm1(-hazard)


def age_window(first_age: int, count: int, from_age: int | None, to_age: int | None) -> slice:
    """The positions of the ages asked for, among `count` ages from `first_age`."""
    last_age = first_age + count - 1
    for name, age in (("from_age", from_age), ("to_age", to_age)):
        if age is not None and not first_age <= age <= last_age:
            detail = f"{name} is {age}, but the data has ages {first_age} to {last_age}."
            raise InputError("age_outside_table", detail, f"/{name}")
    return slice(0 if from_age is None else from_age - first_age, count if to_age is None else to_age - first_age + 1)


def require_ages(count: int, what: str, least: int = MIN_AGES) -> None:
    if count < least:
        raise InputError("too_few_ages", f"This needs at least {least} {what}, and there are {count}.")


def ages_in_words(ages: Ints) -> str:
    """Such as `ages 3, 7 to 12`."""
    runs = np.split(ages, np.flatnonzero(np.diff(ages) > 1) + 1)
    named = [f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return f"{'age' if len(ages) == 1 else 'ages'} {', '.join(named)}"


def r_squared(observed: Floats, fitted: Floats) -> float | None:
    """None where the observations do not vary."""
    if np.ptp(observed) <= 1e-12 * np.abs(observed).max():
        return None
    return float(1 - ((observed - fitted) ** 2).sum() / ((observed - observed.mean()) ** 2).sum())


def quotient(top: Floats | Ints, bottom: Floats) -> Floats:
    """NaN where there is nothing to divide by: no estimate, which is not an estimate of 0."""
    return top / np.where(bottom > 0, bottom, np.nan)
