"""Crude rates of leaving an employer, and the share of exits that are resignations. NaN marks what is not known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.errors import InputError
from lifequote.engine.studies.experience import ages_in_words, quotient

YOUNGEST_AGE = 15


@dataclass(frozen=True, eq=False)
class Turnover:
    ages: Ints
    exposures: Floats
    left: Floats
    rates: Floats
    shares: Floats
    overall_share: float

    @property
    def at_risk(self) -> Floats:
        """The number that a rate multiplies to give the leavers."""
        return self.exposures + self.left / 2

    @property
    def central_rates(self) -> Floats:
        return self.rates / (1 - self.rates / 2)

    @property
    def overall_rate(self) -> float:
        return _overall(self.left, self.at_risk)


def estimate(first_age: int, data: Mapping[str, Floats]) -> Turnover:
    """From those lists of a request's `experience` that were given. Whoever does not stay counts for half a year."""
    unknown = np.full(len(next(iter(data.values()))), np.nan)
    ages = first_age + np.arange(len(unknown))
    if first_age < YOUNGEST_AGE:
        detail = (
            f"Turnover is studied from age {YOUNGEST_AGE}, not {first_age}. Set from_age, or drop the younger ages."
        )
        raise InputError("out_of_range", detail, "/first_age")
    resignations = data.get("resignations", unknown)
    classified = resignations + data.get("dismissals", unknown)
    left = data.get("left", classified)
    _refuse(classified > left * (1 + 1e-12), ages, "resignations and dismissals add up to more than left")
    exposures = data.get("exposures", unknown)
    if "stayed" in data:
        others = np.nansum([unknown, *(data[name] for name in ("other_exits", "censored") if name in data)], axis=0)
        exposures = data["stayed"] + (left + others) / 2
    _refuse(left > 2 * exposures, ages, "left is over twice the exposure, which gives a rate above 1,")
    central = data.get("mx", quotient(left, exposures))
    rates = data.get("qx", central / (1 + central / 2))
    shares = data.get("resignation_shares", quotient(resignations, classified))
    if np.isnan(rates).all() and (np.isnan(shares).all() or not data.keys().isdisjoint(("stayed", "exposures"))):
        raise InputError("zero_exposure", "There is no exposure at any age, so no rate can be estimated.")
    return Turnover(ages, exposures, left, rates, shares, _overall(resignations, classified))


def _overall(parts: Floats, wholes: Floats) -> float:
    known = wholes > 0
    return float(quotient(parts[known].sum(), wholes[known].sum()))


def _refuse(wrong: Bools, ages: Ints, what: str) -> None:
    if wrong.any():
        raise InputError(
            "impossible_rates", f"{what} at {ages_in_words(ages[wrong])}. Check the counts, or narrow the ages."
        )
