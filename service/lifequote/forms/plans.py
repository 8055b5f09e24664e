"""A contract's terms with gaps, which each cell of a rate card or row of a portfolio fills."""

from typing import Any, Self, TypeVar

from pydantic import Field, ValidationError, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.life.contract import BenefitType
from lifequote.forms.base import Form
from lifequote.forms.contracts import BenefitForm, ContractTerms, PremiumForm
from lifequote.forms.interest import InterestForm
from lifequote.forms.loadings import ExpenseForms, MarginForm
from lifequote.forms.problems import input_errors

Filled = TypeVar("Filled", bound=Form)


class OpenBenefit(BenefitForm):
    type: BenefitType | None = None  # type: ignore[assignment]
    """`whole_life` and `term` pay when the status fails, `pure_endowment` if it lasts, and `endowment` on either."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """It is checked once its gaps are filled."""
        return self


class OpenTerms(Form):
    interest: InterestForm | None = None
    """An effective yearly rate, such as 0.05, or another form of interest."""
    benefit: OpenBenefit = OpenBenefit()
    """As in `/v1/premiums`, without what changes from one policy to the next."""
    premium: PremiumForm = PremiumForm()
    """As in `/v1/premiums`, without `amount`. By default, yearly until the cover ends."""
    expenses: ExpenseForms = Field(default_factory=list)
    """What the gross premium pays for besides the benefit and the margin."""
    safety_margin: MarginForm | None = None
    """A loading for risk."""

    @model_validator(mode="after")
    def _no_budget(self) -> Self:
        if self.premium.amount is not None:
            detail = "amount does not apply: it would differ from one policy to the next. Leave it out."
            raise InputError("option_not_applicable", detail, "/premium/amount")
        return self

    def filled(self, benefit: dict[str, Any], premium: dict[str, Any], interest: Any = None) -> ContractTerms:
        """With these fields in place of its own, where they are not None. It is checked as a single contract is."""
        interest = self.interest if interest is None else interest
        document = _given({"interest": interest, "expenses": self.expenses, "safety_margin": self.safety_margin}) | {
            "benefit": self.benefit.model_dump(exclude_unset=True, exclude_none=True) | _given(benefit),
            "premium": self.premium.model_dump(exclude_unset=True) | _given(premium),
        }
        return _validated(ContractTerms, document)


def with_fields(form: Filled, fields: dict[str, Any]) -> Filled:
    """With these in place of its own, where they are not None, and checked again."""
    return _validated(type(form), form.model_dump(exclude_unset=True) | _given(fields))


def _validated(kind: type[Filled], document: dict[str, Any]) -> Filled:
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        raise input_errors(error.errors(), document)[0] from None


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
