from typing import Annotated

from pydantic import Field

from lifequote.forms.base import WHOLE, Time
from lifequote.forms.contracts import ContractForm
from lifequote.forms.results import Output, Result

MAX_POINTS = 50


class LossRequest(ContractForm):
    time: Time = 0
    """The loss is that still to come at this time, in money of this time, given that all lives are alive."""
    levels: Annotated[list[Annotated[float, Field(ge=1e-9, le=1 - 1e-9)]], Field(max_length=MAX_POINTS)] = Field(
        default=[0.5, 0.9, 0.95, 0.99, 0.995]
    )
    """The levels of the quantiles to report."""
    amounts: Annotated[list[Annotated[float, Field(ge=-1e25, le=1e25)]], Field(max_length=MAX_POINTS)] = Field(
        default=[]
    )
    """Losses for which to report the chance of their being exceeded."""
    portfolio_size: Annotated[int, Field(ge=1, le=10**8), WHOLE] | None = None
    """Also reports the total loss of so many like, independent policies."""


class Quantile(Output):
    level: float
    """The chance that the loss is no more than `loss`."""
    loss: float
    """The least such amount: the value at risk."""
    tail_mean: float
    """The mean of the worst 1 - `level` of the outcomes."""


class Exceedance(Output):
    amount: float
    """A loss from the request."""
    chance: float
    """The chance of a greater one."""


class Distribution(Output):
    mean: float
    """The mean loss. Negative for an expected profit."""
    sd: float
    """Its standard deviation."""
    chance_of_loss: float
    """The chance that the loss is above 0."""
    quantiles: list[Quantile]
    """One for each of `levels`."""
    exceedances: list[Exceedance]
    """One for each of `amounts`."""


class PortfolioDistribution(Distribution):
    size: int
    """The number of policies."""
    resolution: float
    """The spacing of the lattice that holds the total. A quantile is right to within a few of these."""


class LossDistribution(Result, Distribution):
    gross_premium: float
    """The yearly premium counted: `premium.amount`, or else the one by equivalence."""
    break_even_time: float | None
    """Years from the start, after which a failure of the status makes no loss. Null if there is no such time."""
    portfolio: PortfolioDistribution | None = None
    """With `portfolio_size`: the total over the policies."""
