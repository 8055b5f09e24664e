from typing import Annotated, Literal

from pydantic import Field

from lifequote.forms.results import Output, Result
from lifequote.forms.state_contracts import StateContractForm


class MarkovRequest(StateContractForm):
    include: Annotated[list[Literal["matrices"]], Field(max_length=1)] = Field(default_factory=list)
    """`matrices` adds the k-step matrices."""


class ReservesAtDuration(Output):
    duration: float
    """The years spent in the state."""
    reserves: dict[str, list[float]]
    """For each state, the reserve at each time."""


class MarkovResult(Result):
    present_value: float
    """The mean present value of the cash flows, from the initial state."""
    present_values: dict[str, float]
    """The same for each cash flow, by its name."""
    sd: float
    """The standard deviation of the present value of the cash flows, without premiums."""
    premium_annuity: float | None
    """The value of 1 a year, paid and growing at the rate that the premiums do. Null with no `premium`."""
    premium: float | None
    """The yearly premium by the equivalence principle; the first year's if it grows. Null with no `premium`."""
    loss_sd: float | None
    """The standard deviation of the present value of the cash flows less the premiums. Null with no `premium`."""
    states: list[str]
    """Their names, in order."""
    times: list[float]
    """The times of each list below."""
    probabilities: dict[str, list[float]]
    """The chance of each state at each time, from the initial state."""
    reserves: dict[str, list[float]]
    """The cash flows less the premiums still to come, given each state at each time."""
    reserves_by_duration: list[ReservesAtDuration] | None = None
    """With `durations`: the reserves of stays that have lasted so long. `reserves` are for one that has just begun."""
    matrices: list[list[list[float]]] | None = None
    """With `include`: for each time, the chance of the column's state then, from the row's at time 0."""
