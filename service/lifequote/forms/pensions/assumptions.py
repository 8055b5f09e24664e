"""The assumptions of a pension valuation."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, Tag

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.errors import InputError, within
from lifequote.engine.interest import YearlyForces
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.mortality.lifetime import Lifetime
from lifequote.engine.pensions.assumptions import AGES, ULTIMATE, Assumptions, BySex, years_later
from lifequote.forms.base import WHOLE, Form, Probability, WholeAge, told_apart_by
from lifequote.forms.interest import InterestForm, Rate, Rates, resolve_interest
from lifequote.forms.mortality import MortalityForm, resolve_mortality
from lifequote.forms.pensions.rates import (
    MemberMortality,
    MemberRates,
    MortalityBySex,
    RatesBySex,
    RatesForm,
    by_age,
    for_each_sex,
    rates_by_age,
)
from lifequote.forms.resolver import Resolver

MAX_SELECT_YEARS = 50


def whole_life(
    form: MortalityForm, age: float, years_on: int, resolver: Resolver, pointer: str
) -> tuple[Mortality, Lifetime]:
    """The mortality of someone of this age now, and the lifetime from so many years on, which it must cover."""
    with within(pointer):
        mortality = resolve_mortality(form, resolver)
        life = years_later(mortality, years_on).lifetime(age + years_on, ULTIMATE)
        life.require(math.inf)
    return mortality, life


class ExitsForm(Form):
    """Each assumption is one for all, or `{"male": ..., "female": ...}`."""

    mortality: MemberMortality
    """In service, and while a pension is deferred. With `improvement`, `start_year` is the year that starts now."""
    withdrawal: MemberRates = 0
    """Resignations and dismissals together. A table with those two columns, such as `amac-2023`, keeps them apart."""
    select_withdrawal: Annotated[list[Probability], Field(min_length=1, max_length=MAX_SELECT_YEARS)] | None = None
    """The rate in each of the first years of service, in place of the rate by age."""
    dismissal_share: Probability = 0
    """The share of withdrawals that are dismissals, where no table says."""
    disability: MemberRates = 0
    """The yearly rate of leaving disabled."""
    retirement: MemberRates | None = None
    """The share who retire on reaching each age. Unless it reaches 1, all the rest go at the normal retirement age."""
    rates_are: Literal["independent", "dependent"] = "independent"
    """Death, disability and withdrawal as if each were the only exit, or already as they compete."""

    @property
    def needs_sex(self) -> bool:
        return any(isinstance(value, MortalityBySex | RatesBySex) for _, value in self)

    def resolve(self, normal_age: int, resolver: Resolver) -> Assumptions:
        """With no interest and level pay."""
        mortality = self._mortality("mortality", resolver)
        leaving = for_each_sex("withdrawal", self.withdrawal, lambda form: self._withdrawal(form, resolver))
        years = np.arange(max(len(rates) for rates, _ in leaving))
        disability = for_each_sex("disability", self.disability, lambda form: _by_age(form, "disability", resolver))
        retirement = for_each_sex("retirement", self.retirement, lambda form: _retirement(form, normal_age, resolver))
        return replace(
            Assumptions.of_death_alone(mortality, normal_age),
            withdrawal=np.array([rates.take(years, axis=0, mode="clip") for rates, _ in leaving]),
            dismissal_share=np.array([share for _, share in leaving]),
            disability=np.array(disability),
            retirement=np.array(retirement),
            independent=self.rates_are == "independent",
        )

    def _mortality(self, name: str, resolver: Resolver) -> BySex:
        return for_each_sex(name, getattr(self, name), lambda form: resolve_mortality(form, resolver))

    def _withdrawal(self, form: RatesForm, resolver: Resolver) -> tuple[Floats, Floats]:
        found = rates_by_age(form, "withdrawal", resolver)
        rates, share = found["withdrawal"], np.full(AGES, float(self.dismissal_share))
        if "dismissal" in found:
            if "dismissal_share" in self.model_fields_set:
                raise InputError("option_not_applicable", "This table has its own dismissals. Drop dismissal_share.")
            share = np.nan_to_num(ratio(found["dismissal"][0], rates[0]))
        if self.select_withdrawal:
            if len(rates) > 1:
                raise InputError("option_not_applicable", "This table is select already. Drop select_withdrawal.")
            rates = np.vstack([np.outer(self.select_withdrawal, np.ones(AGES)), rates])
        return np.minimum(rates, 1), share


def _by_age(form: RatesForm, cause: str, resolver: Resolver) -> Floats:
    rates = rates_by_age(form, cause, resolver)[cause]
    if len(rates) > 1:
        raise InputError("wrong_table_kind", f"{cause} goes by age alone, and this table is select. Use another.")
    return np.minimum(rates[0], 1)


def _retirement(form: RatesForm | None, normal_age: int, resolver: Resolver) -> Floats:
    if isinstance(form, int | float):
        raise InputError("invalid_value", 'Say from which age people retire, as in [{"from_age": 60, "rate": 0.2}].')
    rates = np.zeros(AGES) if form is None else _by_age(form, "retirement", resolver)
    rates[: np.isnan(rates).argmin()] = 0
    last = int((rates == 1).argmax()) if (rates == 1).any() else normal_age
    later = rates[last:]
    # A last band that merely runs on past the normal age is cut there. Rates set for later ages would be lost.
    if np.isnan(rates[:last]).any() or (later[0] != 1 and (later[~np.isnan(later)] != rates[last - 1]).any()):
        raise InputError(
            "retirement_never_certain",
            f"Give a rate for each age up to the normal retirement age, {normal_age}, when all the rest retire. "
            "For any other last age, end the rates with a 1.",
        )
    rates[last:] = 1
    return rates


class MeritScale(Form):
    scale: Annotated[list[Annotated[float, Field(ge=1e-6, le=1e9)]], Field(min_length=1, max_length=AGES)]
    """Relative pay at each age in turn, up to the last retirement age. Only its ratios matter."""
    first_age: WholeAge
    """The age of the first."""


def _shape_tag(value: Any) -> str:
    return "<number>" if isinstance(value, int | float) else "<other>"


class SpouseForm(Form):
    married_share: Probability = 1
    """The share of members who have a spouse when a pension starts, where the census does not say."""
    age_difference: Annotated[int, Field(ge=-30, le=30), WHOLE] = 3
    """How much older a husband is than his wife, where the census does not say."""


class AssumptionsForm(ExitsForm):
    interest: InterestForm
    """The discount rate, or a curve."""
    salary_growth: Annotated[
        Annotated[Rate, Tag("<number>")] | Annotated[Rates, Tag("<other>")],
        told_apart_by(_shape_tag, "a rate, or a list of rates"),
    ] = 0
    """The general yearly rise in pay, or a list with one for each year. The last continues."""
    merit: Annotated[
        Annotated[Rate, Tag("<number>")] | Annotated[MeritScale, Tag("<other>")],
        told_apart_by(_shape_tag, "a rate, or an object with scale and first_age"),
    ] = 0
    """The further rise in pay with each year of age, or a scale by age."""
    pensioner_mortality: MemberMortality | None = None
    """Of pensioners and spouses. By default, `mortality`."""
    disabled_mortality: MemberMortality | None = None
    """Of disabled pensioners. By default, `pensioner_mortality`."""
    spouse: SpouseForm = SpouseForm()
    """For a plan with a spouse's pension. The spouse is of the other sex."""

    def resolve(self, normal_age: int, resolver: Resolver) -> Assumptions:
        exits = super().resolve(normal_age, resolver)
        retired = self._mortality("pensioner_mortality", resolver) if self.pensioner_mortality else exits.mortality
        return replace(
            exits,
            interest=resolve_interest(self.interest, resolver, "/assumptions/interest"),
            salary_growth=YearlyForces.effective(*np.atleast_1d(self.salary_growth)),
            merit=self._merit(int(exits.last_retirement_age.max())),
            pensioner_mortality=retired,
            disabled_mortality=self._mortality("disabled_mortality", resolver) if self.disabled_mortality else retired,
        )

    def _merit(self, last_age: int) -> Floats:
        if not isinstance(self.merit, MeritScale):
            return np.exp(math.log1p(self.merit) * np.arange(AGES, dtype=float))
        scale = by_age(self.merit.scale, self.merit.first_age)
        # Those past the last retirement age leave at once, so a scale need not reach them.
        return np.where(np.isnan(scale) & (np.arange(AGES) > last_age), self.merit.scale[-1], scale)
