"""How long to follow a model that is given no term."""

import math
from collections.abc import Sequence

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.interest import Interest
from lifequote.engine.life.lives import MAX_HORIZON
from lifequote.engine.markov.flows import Flow, LumpSum, Stream
from lifequote.engine.markov.model import Model, absorbing, reachable

_NEGLIGIBLE = 1e-14
_WORTH_REPORTING = 1e-9
_LONGEST_REPORT = 150


def horizon(model: Model, flows: Sequence[Flow], interest: Interest, times: Floats | None) -> tuple[int, Floats]:
    """The years to follow, and the times to report: those given, or each anniversary until the model has run out."""
    last_end = max((flow.end or 0 for flow in flows), default=0)
    last_time = 0 if times is None else math.ceil(times.max())
    overrun = math.ceil(max((_after_last_move(flow, model) for flow in flows), default=0))
    if flows and all(flow.end is not None for flow in flows):
        years = max(last_end, last_time, 1)
    elif model.limit < math.inf:
        years = max(int(model.limit) + overrun, last_end, last_time)
    else:
        _require_an_end(model)
        if times is None:
            times = np.flatnonzero(model.remaining(0, _LONGEST_REPORT) > _WORTH_REPORTING).astype(float)
        yearly = [flow for flow in flows if not isinstance(flow, LumpSum)]
        start = max([math.ceil(times.max(initial=0)), *(flow.deferral for flow in yearly)])
        growth = max([0.0, *(flow.amounts.growth_rate for flow in yearly)])
        years = max(_settled_by(model, interest, start, growth) + overrun, last_end)
    return years, np.arange(years + 1.0) if times is None else times


def _after_last_move(flow: Flow, model: Model) -> float:
    """For how long a flow with no term can pay in a state that nobody leaves."""
    if isinstance(flow, Stream) and flow.band and flow.term is None and (flow.states & absorbing(model)).any():
        return flow.band[1]
    return 0.0


def _require_an_end(model: Model) -> None:
    ends = absorbing(model)
    can_end = reachable(model) @ ends
    if ends.all() or not can_end.all():
        raise InputError(
            "missing_field",
            f"term is required: this model does not run out by itself, as '{model.states[int(can_end.argmin())]}' "
            "leads to no other state where people stay for good.",
            "/term",
        )


def _settled_by(model: Model, interest: Interest, start: int, growth: float) -> int:
    """When what is left is negligible as seen from `start`: in the second moment too, and for sums that rise."""
    for span in (100, 600, MAX_HORIZON - start):
        elapsed = np.arange(max(min(span + 1.0, interest.longest_term - start - 2), 2.0))  # as far as there are prices
        force = interest.accumulated_force(start + elapsed)
        log_value = elapsed * math.log1p(growth) - (force - force[0])
        with np.errstate(divide="ignore"):
            log_left = np.log(model.remaining(start, len(elapsed) - 1))
        matters = log_left + np.maximum(log_value, 2 * log_value) + 2 * np.log1p(elapsed) > math.log(_NEGLIGIBLE)
        if not matters[-1]:
            return start + len(np.trim_zeros(matters, "b")) + 1
    interest.accumulated_force(np.array([float(MAX_HORIZON)]))
    with within("/model"):
        model.require(MAX_HORIZON)
    raise InputError(
        "cover_never_ends",
        f"With these rates, interest and growth, the value or its variance is still not settled after "
        f"{MAX_HORIZON:,} years, and may be infinite. Give a term.",
        "/term",
    )
