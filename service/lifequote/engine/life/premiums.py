"""Premiums by the equivalence principle."""

import math
from dataclasses import dataclass, replace

from lifequote.engine.errors import InputError
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.margins import margin_at_issue
from lifequote.engine.life.policy import Policy, lay_out, require_no_negative_amount, valuation_for
from lifequote.engine.life.valuation import Valuation
from lifequote.engine.roots import root


@dataclass(frozen=True)
class Price:
    """Premiums are yearly. The other figures are present values at issue."""

    policy: Policy
    net_single_premium: float  # A
    premium_annuity: float  # ä
    safety_margin: float
    shares: dict[str, float]  # the expenses on premiums, for a gross premium of 1 a year
    costs: dict[str, float]  # the other expenses

    @property
    def net_premium(self) -> float:
        return self.net_single_premium / self.premium_annuity

    @property
    def premium_with_margin(self) -> float:
        return (self.net_single_premium + self.safety_margin) / self.premium_annuity

    @property
    def gross_premium(self) -> float:
        return (self.net_single_premium + self.safety_margin + sum(self.costs.values())) / self.retained_annuity

    @property
    def retained_annuity(self) -> float:
        """What is left of premiums of 1 a year after the expenses on them."""
        return self.premium_annuity - sum(self.shares.values())

    def expense_loadings(self) -> dict[str, float]:
        """The part of the yearly gross premium that pays for each expense."""
        gross = self.gross_premium
        values = self.costs | {name: gross * share for name, share in self.shares.items()}
        return {each.name: values[each.name] / self.premium_annuity for each in self.policy.contract.expenses}

    def expected_profit(self, gross_premium: float) -> float:
        """Premiums less benefits and expenses. The margin is not paid out, so it is part of the profit."""
        return gross_premium * self.retained_annuity - self.net_single_premium - sum(self.costs.values())

    def benefit_sd(self) -> float:
        return math.sqrt(self.policy.valuation.variance([self.policy.cover]))

    def loss_sd(self) -> float:
        policy = self.policy
        return math.sqrt(policy.valuation.variance([policy.cover, policy.premiums.times(-self.net_premium)]))


def price(contract: Contract, valuation: Valuation | None = None) -> Price:
    """Pass `valuation_for(contract, times)` if reserves are to follow."""
    valuation = valuation or valuation_for(contract)
    require_no_negative_amount(contract, valuation.timeline.grid.years)
    return _price(contract, valuation)


def price_for_budget(contract: Contract, gross_premium: float, valuation: Valuation | None = None) -> Price:
    """The price of the contract whose first year's sum costs this yearly gross premium."""
    valuation = valuation or valuation_for(contract)
    benefit = contract.benefit

    def priced(first_sum: float) -> Price:
        return _price(replace(contract, benefit=replace(benefit, sums=benefit.sums.starting_at(first_sum))), valuation)

    def excess(first_sum: float) -> float:
        return priced(first_sum).gross_premium - gross_premium

    falls_by = -benefit.sums.growth_amount * (valuation.timeline.grid.years - benefit.deferral - 1)
    low = max(falls_by, 0.0) + 1e-12 * gross_premium  # above 0, so that the expenses on claims count
    if (least := priced(low).gross_premium) >= gross_premium:
        raise InputError(
            "budget_too_small",
            f"The expenses and fixed amounts alone cost {least:.6g} a year. The amount must be more than that.",
            "/premium/amount",
        )
    high = next((size for power in range(1, 7) if excess(size := low + gross_premium * 1e3**power) > 0), None)
    if high is None:
        raise InputError(
            "nothing_to_pay", "The cover costs nothing whatever the sum, so no sum fits the amount.", "/benefit"
        )
    return price(priced(root(excess, low, high)).policy.contract, valuation)


def _price(contract: Contract, valuation: Valuation) -> Price:
    policy = lay_out(contract, valuation)
    annuity = valuation.value(policy.premiums)
    if annuity == 0:
        raise InputError(
            "no_premium_payable", "Nobody can be alive to pay the first premium. Use a shorter deferral.", "/premium"
        )
    result = Price(
        policy,
        valuation.value(policy.cover),
        annuity,
        margin_at_issue(contract.margin, valuation, policy.cover, policy.premiums),
        {name: valuation.value(leg) for name, leg in policy.shares.items()},
        {name: valuation.value(leg) for name, leg in policy.costs.items()},
    )
    if result.retained_annuity <= 1e-12 * annuity:
        raise InputError(
            "expenses_exceed_premium",
            f"The expenses on the premium take {1 - result.retained_annuity / annuity:.1%} of it, which leaves nothing "
            "for the cover. Their rates are decimals, such as 0.05 for 5%, and must average under 1.",
            "/expenses",
        )
    return result
