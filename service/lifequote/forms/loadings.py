"""What a premium pays for besides the benefit: expenses and a safety margin."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.life.contract import Expense
from lifequote.engine.life.margins import IndividualMargin, Margin, PercentileMargin, PortfolioMargin
from lifequote.forms.base import WHOLE, Amount, Form, Name, Term, missing, require_unique
from lifequote.forms.payments import Growth, schedule

MAX_EXPENSES = 30


class ExpenseForm(Form):
    name: Name
    """Names its part of the `breakdown`."""
    on: Literal["premium", "policy", "sum_assured", "claim"]
    """Each gross instalment; each policy year's start, as an amount or on the first year's sum; or each payment."""
    rate: Annotated[float, Field(ge=0)] | None = None
    """With `premium` or `sum_assured`: the share charged."""
    amount: Amount | None = None
    """With `policy` or `claim`: the amount charged."""
    from_year: Term = 1
    """The first policy year in which it applies."""
    to_year: Term | None = None
    """The last such year. By default, the end of cover."""
    growth: Growth | None = None
    """Counted from policy year 1."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        needed, other = ("rate", "amount") if self.on in ("premium", "sum_assured") else ("amount", "rate")
        self.refuse(other, f"an expense on {self.on} takes {needed}")
        if getattr(self, needed) is None:
            raise missing(needed, f"An expense on {self.on} needs its {needed}.")
        # A first year's commission can be more than that year's premium.
        if self.rate is not None and self.rate > (3 if self.on == "premium" else 1):
            raise InputError(
                "rate_not_decimal", f"Rates are decimals. For {self.rate:g}% send {self.rate / 100:g}.", "/rate"
            )
        if self.to_year is not None and self.to_year < self.from_year:
            raise InputError("out_of_range", f"to_year must be from_year, {self.from_year}, or later.", "/to_year")
        return self

    def resolve(self) -> Expense:
        amounts = schedule(self.rate or self.amount or 0.0, self.growth)
        return Expense(self.name, self.on, amounts, self.from_year, self.to_year)


def _named_apart(expenses: list[ExpenseForm]) -> list[ExpenseForm]:
    require_unique([expense.name for expense in expenses], "/{}/name")
    return expenses


ExpenseForms = Annotated[list[ExpenseForm], Field(max_length=MAX_EXPENSES), AfterValidator(_named_apart)]


class MarginForm(Form):
    method: Literal["portfolio", "individual", "percentile"]
    """`portfolio` and `individual` concern the benefit alone. `percentile` concerns the loss, premiums included."""
    confidence: Annotated[float, Field(gt=0, lt=1)]
    """The chance of being covered, such as 0.975."""
    portfolio_size: Annotated[int, Field(ge=1, le=10**12), WHOLE] | None = None
    """With `portfolio` and `percentile`: how many like, independent policies share the risk."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method == "individual":
            self.refuse("portfolio_size", "the individual margin concerns one policy")
        elif self.portfolio_size is None:
            raise missing("portfolio_size", f"The {self.method} margin needs the portfolio_size.")
        elif self.confidence < 0.5:
            raise InputError(
                "out_of_range", "A confidence under 0.5 would lower the premium. Use one such as 0.975.", "/confidence"
            )
        return self

    def resolve(self) -> Margin:
        if self.portfolio_size is None:
            return IndividualMargin(self.confidence)
        kind = PortfolioMargin if self.method == "portfolio" else PercentileMargin
        return kind(self.confidence, self.portfolio_size)


def require_annuity_loadings(expenses: list[ExpenseForm], margin: MarginForm | None) -> None:
    for index, expense in enumerate(expenses):
        if expense.on not in ("premium", "policy") or (expense.on == "premium" and expense.from_year > 1):
            raise InputError(
                "option_not_applicable",
                "An annuity's expenses are on the policy, or on the single premium of the first year.",
                f"/expenses/{index}",
            )
    if margin and margin.method != "portfolio":
        raise InputError("option_not_applicable", "An annuity takes the portfolio margin.", "/safety_margin/method")
