"""What policies have in common, what sets them apart, and what is asked of a set of them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Grid
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.premiums import Price
from lifequote.engine.life.reserves import Method
from lifequote.engine.life.status import Status
from lifequote.engine.life.valuation import Leg
from lifequote.engine.mortality.basis import Mortality

Selection = Ints | slice


@dataclass(frozen=True)
class Plan:
    """A contract that waits for its ages: it has a mortality for each life, and no lives."""

    contract: Contract
    mortalities: tuple[Mortality, ...]
    method: Method = Method()  # noqa: RUF009 (frozen)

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
        each = tuple(mortality.lifetime(age) for mortality, age in zip(self.mortalities, ages.tolist(), strict=False))
        return replace(self.contract, lives=replace(self.contract.lives, each=each))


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


class Fault(NamedTuple):
    """Policies that have no value, and why."""

    which: Ints
    error: InputError


class InForce(NamedTuple):
    """Policy p has the chance `survival[rows[p], k] / now[p]` of being in force at a later grid time k."""

    survival: Floats
    rows: Ints
    now: Floats


class Priced(Protocol):
    """Some policies of one plan, priced for the plan's own sum. Arrays have an element for each policy."""

    price: Price  # its figures are floats, or arrays by age
    times: Floats

    def by_policy(self, figure: Any) -> Floats:
        """From a figure of `price`."""

    def possible(self) -> Bools:
        """Whether all the lives can be alive at the policy's time."""

    def moments(self, legs: list[Leg]) -> tuple[Floats, Floats]:
        """The mean and variance of what is still to be paid, in money of the policy's time."""

    def margins(self) -> tuple[Floats, Floats]:
        """The safety margin in each policy's reserve, and the margins by grid time that `reserve_premiums` takes."""

    def in_force(self, status: Status, grid: Grid) -> InForce:
        """Given that all the lives are alive at the policy's time."""
