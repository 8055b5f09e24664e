import math
from typing import Annotated

import numpy as np
from fastapi import Query, Request, Response

from lifequote.api.bodies import parse_json
from lifequote.api.calculations import validated
from lifequote.api.downloads import DOWNLOADS, grids_of
from lifequote.api.pensions import examples
from lifequote.api.pensions.census import value_file, value_request
from lifequote.api.pensions.model_plan import ModelPlanRequest, ModelPlanResult, age_rows, plan_rows
from lifequote.api.pensions.savings import (
    AmortisationRequest,
    AmortisationResult,
    SavingsRequest,
    SavingsResult,
    balance_rows,
)
from lifequote.api.pensions.schemas import (
    CensusFileQuery,
    ServiceRow,
    ServiceTableRequest,
    ServiceTableResult,
    TransferRequest,
    TransferResult,
)
from lifequote.api.routing import Router
from lifequote.api.uploads import calculate_on_file, file_body
from lifequote.engine.errors import within
from lifequote.engine.pensions.adjusted_interest import PlusForce
from lifequote.engine.pensions.model_plan import PlanModel
from lifequote.engine.pensions.plan import Plan
from lifequote.engine.pensions.savings import Instalments, accumulate, amortise
from lifequote.engine.pensions.service_table import service_table_from
from lifequote.engine.pensions.transfer import transfer_factor
from lifequote.forms.interest import resolve_interest
from lifequote.forms.payments import instalment
from lifequote.forms.pensions.results import ValuationResult
from lifequote.forms.pensions.valuation import ValuationForm, ValuationRequest
from lifequote.forms.populations import force_of
from lifequote.forms.resolver import Resolver
from lifequote.workflows.pensions.report import report

router = Router("Pensions", access="calculate")


@router.calculation("/v1/pensions/valuations", summary="Value a census", examples=examples.VALUATIONS, grids=report)
def value_pension_census(request: ValuationRequest, resolver: Resolver) -> ValuationResult:
    """Benefits, liability and normal cost by member and in total, with roll-forward, sensitivities and payments."""
    return value_request(request, resolver)


@router.post(
    "/v1/pensions/valuations/file",
    summary="Value a census file",
    response_model=ValuationResult,
    responses=DOWNLOADS,
    openapi_extra=file_body("Three members", examples.CENSUS_FILE),
)
async def value_pension_census_file(request: Request, query: Annotated[CensusFileQuery, Query()]) -> Response:
    """As `/v1/pensions/valuations`, with the members in a file and the rest of the request in `valuation`."""
    with within("/valuation"):
        valuation = parse_json(query.valuation.encode())

    def value(file: bytes, hints: CensusFileQuery, resolver: Resolver) -> ValuationResult:
        return value_file(file, hints, validated(ValuationForm, valuation), resolver)

    return await calculate_on_file(request, query, value, grids=report)


@router.calculation(
    "/v1/pensions/service-tables",
    summary="Build a service table",
    examples=examples.SERVICE_TABLES,
    grids=grids_of("rows"),
)
def build_service_table(request: ServiceTableRequest, resolver: Resolver) -> ServiceTableResult:
    """Who stays in service and who leaves by each cause, from the rates of a valuation."""
    with within("/assumptions"):
        assumptions = request.assumptions.resolve(request.normal_retirement_age, resolver)
    table = service_table_from(assumptions, int(request.sex == "female"), request.age, int(request.service))
    working, retiring = request.radix * table.working[0], request.radix * table.exits["retirement"][0]
    rows = []
    for year in range(len(working)):
        rates = {cause: rate[0, year] for cause, rate in table.rates.items()}
        exits = {cause: working[year] * rate for cause, rate in rates.items()} | {"retirement": retiring[year]}
        rows.append(
            {"age": request.age + year, "in_service": working[year] + retiring[year], "rates": rates, "exits": exits}
        )
    return ServiceTableResult(rows=list(map(ServiceRow.model_validate, rows)), **resolver.stamp())


@router.calculation(
    "/v1/pensions/model-plans",
    summary="Cost and fund a continuous model plan",
    examples=examples.MODEL_PLANS,
    grids=grids_of("schedule", "ages"),
)
def cost_model_plan(request: ModelPlanRequest, resolver: Resolver) -> ModelPlanResult:
    """A plan with one entry age and one retirement age, fed by a flow of entrants: its costs and its fund over time."""
    model = PlanModel(request.resolve(resolver))
    return ModelPlanResult(
        retirement_annuity=model.annuity,
        first_pension=model.plan.first_pension(),
        mean_funding_age=model.mean_funding_age(),
        schedule=plan_rows(model, np.array(request.times, dtype=float), request.funding),
        ages=age_rows(model),
        **resolver.stamp(),
    )


@router.calculation(
    "/v1/pensions/amortisations",
    summary="Pay off a deficit",
    examples=examples.AMORTISATIONS,
    grids=grids_of("schedule"),
)
def amortise_deficit(request: AmortisationRequest, resolver: Resolver) -> AmortisationResult:
    """By interest alone, by a level amount, or by a level share of a growing payroll."""
    paid = Instalments(request.frequency, request.timing == "arrears", force_of(request.payroll_growth or 0))
    with within("/interest"):
        interest = resolve_interest(request.interest, resolver)
    account = amortise(request.deficit, request.method, request.years, paid, interest)
    return AmortisationResult(
        payment=account.first_rate,
        instalment=instalment(account.first_rate, request.frequency),
        schedule=balance_rows(account, direction=-1),
        **resolver.stamp(),
    )


@router.calculation(
    "/v1/pensions/defined-contributions",
    summary="Project a defined-contribution account",
    examples=examples.SAVINGS,
    grids=grids_of("schedule"),
)
def project_defined_contribution(request: SavingsRequest, resolver: Resolver) -> SavingsResult:
    """The fund at retirement on a stated return, and the pension that it buys."""
    growth, years = force_of(request.salary_growth), request.years
    with within("/interest"):
        interest = resolve_interest(request.interest, resolver)
    paid = Instalments(request.frequency, request.timing == "arrears", growth)
    net_return = PlusForce(interest, math.log1p(-request.fund_charge))
    account = accumulate(request.fund, request.contribution_rate * request.salary, years, paid, net_return)
    fund, price = account.balances[-1], request.pension_price(interest, resolver)
    final_salary = request.salary * math.exp(growth * (years if request.frequency == "continuous" else years - 1))
    return SavingsResult(
        fund=fund,
        retirement_annuity=price,
        pension=fund / price,
        final_salary=final_salary,
        replacement_ratio=fund / price / final_salary,
        schedule=balance_rows(account, direction=1),
        **resolver.stamp(),
    )


@router.calculation("/v1/pensions/transfer-values", summary="Value a pension for transfer", examples=examples.TRANSFERS)
def value_transfer(request: TransferRequest, resolver: Resolver) -> TransferResult:
    """The pension earned so far, as a deferred annuity on mortality alone."""
    plan = Plan(request.normal_retirement_age, terms=request.pension_payment.resolve())
    with within("/interest"):
        interest = resolve_interest(request.interest, resolver)
    factor = transfer_factor(request.age, request.spouse_age, plan, request.mortalities(resolver), interest)
    return TransferResult(
        transfer_value=request.pension * factor,
        pension_at_retirement=request.pension * (1 + plan.terms.revaluation) ** request.deferral,
        **resolver.stamp(),
    )
