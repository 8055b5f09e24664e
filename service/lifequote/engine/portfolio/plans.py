"""What policies have in common, what sets them apart, and what is asked of a set of them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.cash_flows import CashFlows
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Frequency, Grid
from lifequote.engine.interest import Interest
from lifequote.engine.life.annuities import Annuity, annuity_valuation
from lifequote.engine.life.contract import Contract, Expense
from lifequote.engine.life.lives import Dependence, Lives
from lifequote.engine.life.margins import PortfolioMargin
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import Price
from lifequote.engine.life.reserves import Method
from lifequote.engine.life.status import Status
from lifequote.engine.life.valuation import Leg, Valuation
from lifequote.engine.mortality.basis import Mortality

Selection = Ints | slice


@dataclass(frozen=True)
class Plan:
    """A contract that waits for its ages: it has a mortality for each life, and no lives."""

    contract: Contract
    mortalities: tuple[Mortality, ...]
    method: Method = Method()  # noqa: RUF009 (frozen)

    @property
    def first_sum(self) -> float:
        return self.contract.benefit.sums.amounts[0]

    @property
    def end(self) -> int | None:
        return self.contract.benefit.end

    @property
    def frequencies(self) -> list[Frequency]:
        return [self.contract.benefit.claim_frequency, self.contract.premium.frequency]

    @property
    def scales_with_sum(self) -> bool:
        benefit = self.contract.benefit
        return not benefit.sums.growth_amount and benefit.maturity_amount is None

    @property
    def fixed_expenses(self) -> list[str]:
        """The names of those that stay the same when the sum changes."""
        return [expense.name for expense in self.contract.expenses if expense.on in ("policy", "claim")]

    def for_sum(self, first_sum: float) -> "Plan":
        benefit = replace(self.contract.benefit, sums=self.contract.benefit.sums.starting_at(first_sum))
        return replace(self, contract=replace(self.contract, benefit=benefit))

    def at(self, ages: Floats) -> Contract:
        return replace(self.contract, lives=_lives(self.mortalities, ages, self.contract.lives.dependence))

    def valuation_at(self, ages: Floats, times: Floats) -> Valuation:
        return valuation_for(self.at(ages), times)


@dataclass(frozen=True)
class AnnuityPlan:
    """An annuity bought with one premium, which waits for its ages. Its sum is the first year's income."""

    annuity: Annuity
    interest: Interest
    mortalities: tuple[Mortality, ...]
    dependence: Dependence | None = None
    expenses: tuple[Expense, ...] = ()
    margin: PortfolioMargin | None = None
    reserves_expenses: bool = False  # the gross method. With no premium to come, the others are all the net one.

    @property
    def first_sum(self) -> float:
        return self.annuity.amounts.amounts[0]

    @property
    def end(self) -> int | None:
        return self.annuity.end

    @property
    def frequencies(self) -> list[Frequency]:
        return [self.annuity.frequency]

    @property
    def scales_with_sum(self) -> bool:
        return not self.annuity.amounts.growth_amount

    @property
    def fixed_expenses(self) -> list[str]:
        return [expense.name for expense in self.expenses if expense.on != "premium"]

    def for_sum(self, first_sum: float) -> "AnnuityPlan":
        return replace(self, annuity=replace(self.annuity, amounts=self.annuity.amounts.starting_at(first_sum)))

    def valuation_at(self, ages: Floats, times: Floats) -> Valuation:
        return annuity_valuation(self.annuity, _lives(self.mortalities, ages, self.dependence), self.interest, times)


AnyPlan = Plan | AnnuityPlan


def _lives(mortalities: tuple[Mortality, ...], ages: Floats, dependence: Dependence | None) -> Lives:
    each = tuple(mortality.lifetime(age) for mortality, age in zip(mortalities, ages.tolist(), strict=False))
    return Lives(each, dependence)


@dataclass(frozen=True)
class Policies:
    ages: Floats  # `[policy, life]`, at issue. Columns past a plan's lives are not read.
    sums: Floats  # of the first year, in place of the plan's own
    times: Floats  # years from issue to the valuation
    charged: Floats | None = None  # the yearly gross premium; NaN where it is the one by equivalence

    def take(self, which: Selection) -> "Policies":
        def some(values: Floats) -> Floats:
            return values[which] if isinstance(which, slice) else values.take(which, axis=0)  # quicker than indexing

        return Policies(
            some(self.ages), some(self.sums), some(self.times), None if self.charged is None else some(self.charged)
        )


class Figures(NamedTuple):
    net_premium: Floats
    gross_premium: Floats  # as charged, or else by equivalence
    reserve: Floats
    loss_sd: Floats


class Fault(NamedTuple):
    """Policies that have no value, and why."""

    which: Ints
    error: InputError


class InForce(NamedTuple):
    """Policy p has the chance `survival[rows[p], k] / now[p]` of being in force at a later grid time k."""

    survival: Floats
    rows: Ints
    now: Floats


class Placed(Protocol):
    """Some policies of one plan, each at its own time on one valuation. Arrays have an element for each policy."""

    times: Floats

    @property
    def valuation(self) -> Valuation:
        """Its figures are floats, or arrays by age."""

    def by_policy(self, figure: Any) -> Floats:
        """From a figure of the `valuation`."""

    def possible(self) -> Bools:
        """Whether all the lives can be alive at the policy's time."""

    def moments(self, legs: list[Leg]) -> tuple[Floats, Floats]:
        """The mean and variance of what is still to be paid, in money of the policy's time."""

    def certain(self, flows: CashFlows) -> Floats:
        """The value of what is still to be paid whoever lives, in money of the policy's time."""

    def in_force(self, status: Status, grid: Grid) -> InForce:
        """Given that all the lives are alive at the policy's time."""


class Priced(Placed, Protocol):
    """Insurances, priced for the plan's own sum."""

    price: Price

    def margins(self) -> tuple[Floats, Floats]:
        """The safety margin in each policy's reserve, and the margins by grid time that `reserve_premiums` takes."""
