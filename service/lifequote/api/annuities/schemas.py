from typing import Annotated

from pydantic import Field

from lifequote.forms.annuities import AnnuityForm
from lifequote.forms.base import MAX_AMOUNT
from lifequote.forms.interest import InterestForm
from lifequote.forms.lives import AnnuityStatusForm, OnLives
from lifequote.forms.results import Result


class AnnuityRequest(OnLives):
    status: AnnuityStatusForm | None = None
    """Required with two lives or more. `reversionary` pays while the first life is dead and another is alive."""
    interest: InterestForm
    """An effective yearly rate, such as 0.05, or another form of interest."""
    annuity: AnnuityForm = AnnuityForm()
    """What is paid. By default, 1 a year in advance for life."""
    price: Annotated[float, Field(gt=0, le=MAX_AMOUNT)] | None = None
    """In place of `annuity.amount`: solves for the income that this buys."""


class AnnuityResult(Result):
    present_value: float
    """The mean present value of the payments."""
    sd: float
    """The standard deviation of that present value."""
    amount: float
    """The first year's amount, as given or as solved."""
    instalment: float | None
    """Each of the first year's payments. Null if continuous."""
