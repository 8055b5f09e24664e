"""Life annuities, on one life or several."""

import math
from dataclasses import dataclass, replace

from lifequote.engine.arrays import Floats
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Frequency
from lifequote.engine.interest import Interest
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.status import Status
from lifequote.engine.life.valuation import Leg, Valuation
from lifequote.engine.schedule import Schedule


@dataclass(frozen=True)
class Annuity:
    """After any guarantee it pays `share_with_first` of its amount while the first life lives, then `survivor_share`.

    A reversionary annuity is the last survivor's with a `share_with_first` of 0.
    """

    amounts: Schedule = Schedule()  # noqa: RUF009 (frozen)
    status: Status = Status()  # noqa: RUF009 (a tuple)
    frequency: Frequency = 1
    arrears: bool = False
    deferral: int = 0
    term: int | None = None
    guarantee: int = 0
    survivor_share: float = 1.0
    share_with_first: float = 1.0

    @property
    def end(self) -> int | None:
        return None if self.term is None else self.deferral + self.term

    @property
    def shares(self) -> dict[Status, float]:
        """The payments as a sum over statuses."""
        shares = {self.status: self.survivor_share}
        if self.share_with_first != self.survivor_share:
            shares[self.status._replace(with_first=True)] = self.share_with_first - self.survivor_share
        return shares


@dataclass(frozen=True)
class AnnuityValue:
    amount: float  # in the first year of payment
    present_value: float
    valuation: Valuation
    legs: list[Leg]
    certain: CashFlows | None  # the guaranteed payments, which `legs` has as one sum when the deferral ends

    def sd(self) -> float:
        return math.sqrt(self.valuation.variance(self.legs))


def value_annuity(annuity: Annuity, lives: Lives, interest: Interest) -> AnnuityValue:
    return value_on(annuity, annuity_valuation(annuity, lives, interest))


def value_on(annuity: Annuity, valuation: Valuation) -> AnnuityValue:
    """On the `annuity_valuation` of this annuity, or of one that differs in its first amount alone."""
    return _checked(annuity, _valued(annuity, annuity.amounts, valuation))


def annuity_for_price(annuity: Annuity, lives: Lives, interest: Interest, price: float) -> AnnuityValue:
    """The annuity, with the same growth, whose present value is the price."""
    valuation = annuity_valuation(annuity, lives, interest)
    per_unit = _valued(annuity, Schedule((1.0,), annuity.amounts.growth_rate), valuation).present_value
    of_growth = _valued(annuity, annuity.amounts.starting_at(0.0), valuation).present_value
    if per_unit <= 0:
        raise InputError("nothing_to_pay", "No payment can fall due, so no income fits the price.", "/annuity")
    if price < of_growth:
        raise InputError(
            "budget_too_small", f"The yearly increases alone cost {of_growth:.6g}. The price must be more.", "/price"
        )
    return _checked(annuity, _valued(annuity, annuity.amounts.starting_at((price - of_growth) / per_unit), valuation))


def annuity_valuation(annuity: Annuity, lives: Lives, interest: Interest, times: Floats | None = None) -> Valuation:
    """`times` are those to report reserves at."""
    certain_until = annuity.deferral + annuity.guarantee
    growth = annuity.amounts.growth_rate
    after = certain_until if times is None else max(certain_until, times.max())
    years = lives.years_to_follow(annuity.status, annuity.end, interest, after=after, growth=growth)
    last_payment: float = years
    if annuity.guarantee == annuity.term:
        last_payment = annuity.deferral
    elif annuity.frequency != "continuous" and not annuity.arrears:
        last_payment -= 1 / annuity.frequency
    lives.require(annuity.status, last_payment)
    return Valuation(lives, interest, max(years, certain_until), annuity.shares, [annuity.frequency], times)


def payments(annuity: Annuity, timeline: Timeline) -> tuple[CashFlows | None, list[Leg]]:
    """Those of the guarantee, if there is one, and those that depend on who is alive."""
    amounts = annuity.amounts.by_policy_year(timeline.grid.years, annuity.deferral, annuity.end)
    certain = None
    if annuity.guarantee:
        guaranteed = amounts.copy()
        guaranteed[annuity.deferral + annuity.guarantee :] = 0
        amounts -= guaranteed
        certain = timeline.stream(guaranteed, annuity.frequency, annuity.arrears)
    for_life = timeline.stream(amounts, annuity.frequency, annuity.arrears)
    return certain, [Leg(status, share * for_life) for status, share in annuity.shares.items()]


def _valued(annuity: Annuity, schedule: Schedule, valuation: Valuation) -> AnnuityValue:
    timeline = valuation.timeline
    certain, legs = payments(replace(annuity, amounts=schedule), timeline)
    if certain is not None:
        secured = (certain.due.sum() + certain.on_surviving().sum()) * (timeline.grid.times == annuity.deferral)
        legs.insert(0, Leg(annuity.status, CashFlows(secured)))
    return AnnuityValue(schedule.amounts[0], sum(map(valuation.value, legs)), valuation, legs, certain)


def _checked(annuity: Annuity, value: AnnuityValue) -> AnnuityValue:
    years = value.valuation.timeline.grid.years - annuity.deferral
    annuity.amounts.starting_at(value.amount).require_not_negative(years, "/annuity")
    return value
