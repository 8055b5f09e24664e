"""What a worker process does with an uploaded portfolio.

A thread would share the interpreter with the event loop and delay every other request. A process also lets the
service stop a valuation that runs too long.
"""

import os
from collections.abc import Mapping
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Literal

from lifequote.forms.portfolio_results import Totals
from lifequote.forms.portfolios import PolicyBasis, PortfolioOptions
from lifequote.forms.results import Notice
from lifequote.settings import Settings
from lifequote.workflows.services import Services


def value_upload(
    settings: Settings,
    source: Path,
    target: Path,
    options: PortfolioOptions,
    bases: Mapping[str, PolicyBasis],
    format: Literal["json", "csv", "xlsx"],
    table: Literal["policies", "totals", "cash_flows"],
) -> tuple[Totals, list[Notice]]:
    _give_way()
    from lifequote.workflows.portfolios.files import needs_cash_flows, write_valuation
    from lifequote.workflows.portfolios.valuation import FileValuation

    with closing(Services(settings)) as services, target.open("wb") as output:
        valuation = FileValuation(source, options, bases, services, projected=needs_cash_flows(format, table))
        result = write_valuation(valuation, output, format, table, progress=lambda done: None)
    return result.totals, result.warnings


@cache
def _give_way() -> None:
    """Before polars starts its threads, which inherit the priority."""
    if hasattr(os, "sched_setscheduler"):
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    if hasattr(os, "nice"):
        os.nice(10)
