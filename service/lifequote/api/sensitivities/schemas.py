from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.engine.errors import within
from lifequote.engine.life.sensitivity import Shock
from lifequote.forms.base import Form, Name, require_unique
from lifequote.forms.interest import Rate
from lifequote.forms.reserves import ReservedContract
from lifequote.forms.results import Output, Result

MAX_SHOCKS = 20

Multiplier = Annotated[float, Field(ge=0, le=100)]


class ShockForm(Form):
    name: Name
    """Names its row of the result."""
    interest_shift: Rate = 0
    """Added to the effective rate of every year: 0.01 is one point."""
    mortality_multiplier: Annotated[float, Field(ge=0.01, le=100)] = 1
    """Multiplies every life's adjusted rates, or force. A rate of 1 stays 1."""
    expense_multiplier: Multiplier = 1
    """Multiplies every expense."""

    def resolve(self) -> Shock:
        return Shock(self.interest_shift, self.mortality_multiplier, self.expense_multiplier)


STANDARD_SHOCKS = [
    ShockForm(name="interest_up", interest_shift=0.01),
    ShockForm(name="interest_down", interest_shift=-0.01),
    ShockForm(name="mortality_up", mortality_multiplier=1.1),
    ShockForm(name="mortality_down", mortality_multiplier=0.9),
]
EXPENSE_SHOCKS = [
    ShockForm(name="expenses_up", expense_multiplier=1.1),
    ShockForm(name="expenses_down", expense_multiplier=0.9),
]


class SensitivityRequest(ReservedContract):
    shocks: Annotated[list[ShockForm], Field(min_length=1, max_length=MAX_SHOCKS)] | None = None
    """Each is applied on its own. By default: interest by one point, mortality and expenses by 10%, each way."""

    @model_validator(mode="after")
    def _shocks_apply(self) -> Self:
        require_unique([shock.name for shock in self.shocks or []], "/shocks/{}/name")
        for index, shock in enumerate(self.shocks or []):
            if shock.expense_multiplier != 1 and not self.expenses:
                with within(f"/shocks/{index}"):
                    shock.refuse("expense_multiplier", "the contract has no expenses")
        return self

    def all_shocks(self) -> list[ShockForm]:
        return self.shocks or STANDARD_SHOCKS + (EXPENSE_SHOCKS if self.expenses else [])


class Scenario(Output):
    name: str
    """The shock's name, or `base`."""
    net_single_premium: float
    """The mean present value of the benefit."""
    net_premium: float
    """The yearly net premium of a policy priced on this basis."""
    gross_premium: float
    """The yearly gross premium of a policy priced on this basis."""
    expected_profit: float
    """At issue, of a policy that pays the base's gross premium."""
    reserves: list[float | None]
    """At each of `times`, for a policy whose premiums stay the base's: the shock to business in force."""
    repriced_reserves: list[float | None]
    """At each of `times`, for a policy priced and reserved on this basis."""


class RateRisk(Output):
    macaulay_duration: float
    """The mean time of the payments, weighted by present value."""
    modified_duration: float
    """The relative fall in value for each unit of `interest_shift`."""
    convexity: float
    """The second derivative by `interest_shift`, over the value."""


class Sensitivities(Result):
    times: list[float]
    """The times of the reserves."""
    base: Scenario
    """The request's own basis."""
    shocks: list[Scenario]
    """One for each shock."""
    benefit: RateRisk | None
    """Duration and convexity of the benefit, at issue. Null if it is worth nothing."""
    premiums: RateRisk
    """Duration and convexity of the premiums, at issue."""
