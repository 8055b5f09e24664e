from typing import Any

from lifequote.engine.life.premiums import Price
from lifequote.forms.contracts import ContractForm
from lifequote.forms.payments import instalment
from lifequote.forms.reserves import ReservedContract, SurrenderForm
from lifequote.forms.results import Output, Result


class ReservesRequest(ReservedContract):
    surrender: SurrenderForm | None = None
    """Adds the guaranteed values to each row."""


class Breakdown(Output):
    benefit: float
    """The net premium."""
    safety_margin: float
    """The margin, spread over the premiums."""
    expenses: dict[str, float]
    """Each expense by name, spread over the premiums."""


class Premiums(Result):
    net_single_premium: float
    """The mean present value of the benefit."""
    benefit_sd: float
    """The standard deviation of that present value."""
    premium_annuity: float
    """The value of 1 a year, paid as the premiums are."""
    net_premium: float
    """Yearly: `net_single_premium` / `premium_annuity`."""
    safety_margin: float
    """The margin, as a present value."""
    premium_with_margin: float
    """The yearly premium with the margin, before expenses."""
    gross_premium: float
    """The yearly premium by the equivalence principle, with margin and expenses."""
    instalment: float | None
    """The gross premium of each payment. Null if continuous."""
    sum_assured: float | list[float]
    """As given, or as solved."""
    loss_sd: float
    """The standard deviation of the loss at issue, with the net premium."""
    breakdown: Breakdown
    """The parts of the yearly gross premium."""
    expected_profit: float | None = None
    """With both a sum and `premium.amount`: the present value of premiums less benefits and expenses."""


def premium_fields(request: ContractForm, price: Price) -> dict[str, Any]:
    given_sum, given_premium, gross = request.benefit.sum_assured, request.premium.amount, price.gross_premium
    fields = {
        "net_single_premium": price.net_single_premium,
        "benefit_sd": price.benefit_sd(),
        "premium_annuity": price.premium_annuity,
        "net_premium": price.net_premium,
        "safety_margin": price.safety_margin,
        "premium_with_margin": price.premium_with_margin,
        "gross_premium": gross,
        "instalment": instalment(gross, request.premium.frequency),
        "sum_assured": price.policy.contract.benefit.sums.amounts[0] if given_sum is None else given_sum,
        "loss_sd": price.loss_sd(),
        "breakdown": {
            "benefit": price.net_premium,
            "safety_margin": price.safety_margin / price.premium_annuity,
            "expenses": price.expense_loadings(),
        },
    }
    if given_sum is not None and given_premium is not None:
        fields["expected_profit"] = price.expected_profit(given_premium)
    return fields


class ReserveRow(Output):
    time: float
    """Years from the start."""
    reserve: float | None
    """Prospective, with all lives alive, just before what falls due then. Null once they cannot all be alive."""
    retrospective: float | None
    """Expected past premiums less outgo, accumulated, for each policy in force."""
    loss_sd: float | None
    """The standard deviation of the future loss whose mean the reserve is, before any margin."""
    by_state: dict[str, float | None] | None = None
    """With several lives: the reserve in each state, such as `AD`. Null in a state that is no longer possible."""
    surrender_value: float | None = None
    """With `surrender`: the cash paid."""
    paid_up_sum: float | None = None
    """The sum that the cash buys for the rest of the cover, as a first year's sum with the same pattern."""
    extended_term: float | None = None
    """The further years of the full death benefit that the cash buys."""
    extended_maturity: float | None = None
    """The pure endowment bought with any remainder. Null if there is a remainder and no maturity to reach."""


class ReserveSchedule(Premiums):
    schedule: list[ReserveRow]
    """A row for each time."""
