"""A contract as cash flows. It has no formulas: it only says what is paid, when and on which status."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.grid import Frequency
from lifequote.engine.life.contract import Benefit, Contract, Expense
from lifequote.engine.life.valuation import Leg, Valuation
from lifequote.engine.schedule import Schedule

_LEVEL = Schedule()


@dataclass(frozen=True)
class Policy:
    contract: Contract
    valuation: Valuation
    cover: Leg
    premiums: Leg  # 1 a year
    shares: dict[str, Leg]  # the expenses on premiums, for a gross premium of 1 a year
    costs: dict[str, Leg]  # the other expenses

    def gross_loss(self, gross_premium: float) -> list[Leg]:
        """Benefits and expenses less premiums."""
        shares = [leg.times(gross_premium) for leg in self.shares.values()]
        return [self.cover, self.premiums.times(-gross_premium), *shares, *self.costs.values()]

    def renewals(self) -> Leg:
        """The premiums of 1 a year, without the first year's."""
        contract, timeline = self.contract, self.valuation.timeline
        paying = _LEVEL.by_policy_year(timeline.grid.years, max(contract.premium.deferral, 1), contract.premium_end)
        return Leg(contract.premium_status, timeline.stream(paying, contract.premium.frequency))


def valuation_for(contract: Contract, times: Floats | None = None, *, smooth: bool = False) -> Valuation:
    """`times` are those to report reserves at. `smooth` follows the lives between payment dates in any case."""
    benefit, lives = contract.benefit, contract.lives
    after = growth = 0.0
    if benefit.end is None:
        changes = [benefit.deferral + len(benefit.sums.amounts), contract.premium.deferral]
        after = max(*changes, *(each.from_year for each in contract.expenses), 0 if times is None else times.max())
        growth = max([benefit.sums.growth_rate, *(each.amounts.growth_rate for each in contract.expenses)])
    years = lives.years_to_follow(contract.status, benefit.end, contract.interest, after=after, growth=growth)
    lives.require(contract.status, years)
    frequencies: list[Frequency] = [benefit.claim_frequency, contract.premium.frequency, "continuous" if smooth else 1]
    return Valuation(lives, contract.interest, years, (contract.status, contract.premium_status), frequencies, times)


def lay_out(contract: Contract, valuation: Valuation) -> Policy:
    timeline, benefit, plan = valuation.timeline, contract.benefit, contract.premium
    years = timeline.grid.years
    sums = benefit.sums.by_policy_year(years, benefit.deferral, benefit.end)
    maturity = _maturity_amount(benefit, sums)
    paying = _LEVEL.by_policy_year(years, plan.deferral, contract.premium_end)
    shares, costs = {}, {}
    for expense in contract.expenses:
        amounts = charged(expense, years)
        if expense.on == "premium":
            shares[expense.name] = Leg(contract.premium_status, timeline.stream(amounts * paying, plan.frequency))
        elif expense.on == "claim":
            at_maturity = amounts[years - 1] * (maturity > 0)
            costs[expense.name] = Leg(contract.status, _benefits(timeline, benefit, amounts * (sums > 0), at_maturity))
        else:
            unit = benefit.sums.amounts[0] if expense.on == "sum_assured" else 1.0
            costs[expense.name] = Leg(contract.status, timeline.stream(unit * amounts))
    cover = Leg(contract.status, _benefits(timeline, benefit, sums, maturity))
    premiums = Leg(contract.premium_status, timeline.stream(paying, plan.frequency))
    return Policy(contract, valuation, cover, premiums, shares, costs)


def require_no_negative_amount(contract: Contract, years: int) -> None:
    contract.benefit.sums.require_not_negative(years - contract.benefit.deferral, "/benefit")
    for index, expense in enumerate(contract.expenses):
        expense.amounts.require_not_negative(min(expense.to_year or years, years), f"/expenses/{index}")


def _maturity_amount(benefit: Benefit, sums: Floats) -> float:
    """0 where the grid stops before maturity, which nobody can then reach."""
    if not benefit.pays_at_maturity or benefit.end != len(sums) - 1:
        return 0.0
    return float(sums[-2]) if benefit.maturity_amount is None else benefit.maturity_amount


def _benefits(timeline: Timeline, benefit: Benefit, on_death: Floats, at_maturity: float) -> CashFlows:
    due = np.zeros(len(timeline.discount))
    due[-1] = at_maturity * timeline.discount[-1]
    claim = timeline.claims(on_death, benefit.claim_frequency).claim if benefit.pays_on_death else None
    return CashFlows(due, claim=claim)


def charged(expense: Expense, years: int) -> Floats:
    amounts = expense.amounts.by_policy_year(years, 0, expense.to_year)
    amounts[: expense.from_year - 1] = 0
    return amounts
