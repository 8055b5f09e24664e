"""Example requests."""

import json

MAKEHAM = {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}


def _bands(*rates: tuple[int, float]) -> list[dict[str, float]]:
    return [{"from_age": age, "rate": rate} for age, rate in rates]


EXITS = {
    "mortality": MAKEHAM,
    "withdrawal": _bands((0, 0.08), (35, 0.04), (45, 0.02), (55, 0)),
    "disability": _bands((0, 0.0005), (45, 0.002), (55, 0.005)),
    "retirement": _bands((60, 0.2), (61, 0.1), (65, 1)),
}
FINAL_SALARY = {
    "method": "projected_unit_credit",
    "plan": {
        "normal_retirement_age": 65,
        "benefits": [
            {"name": "retirement", "type": "pension", "on": ["retirement"], "accrual": 0.015, "early_reduction": 0.04},
            {"name": "disability", "type": "pension", "on": ["disability"], "accrual": 0.015},
            {"name": "deferred", "type": "pension", "on": ["withdrawal"], "accrual": 0.015, "vesting_years": 5},
            {"name": "death", "type": "lump_sum", "on": ["death"], "accrual": 0.1},
        ],
    },
    "assumptions": {
        "interest": 0.05,
        "salary_growth": 0.03,
        "merit": 0.01,
        **EXITS,
        "disabled_mortality": {**MAKEHAM, "age_shift": 5},
    },
    "assets": 4000000,
}
THREE_MEMBERS = {
    **FINAL_SALARY,
    "members": [
        {"id": "A", "age": 30, "service": 3, "salary": 240000},
        {"id": "B", "age": 45, "service": 15, "salary": 480000},
        {"id": "C", "age": 62, "service": 30, "salary": 720000},
    ],
}
BY_DATES = {
    "valuation_date": "2026-12-31",
    "plan": {
        "normal_retirement_age": 65,
        "benefits": [
            {"name": "pension", "type": "pension", "on": ["retirement"], "accrual": 0.01, "averaging_years": 3},
            {"name": "seniority", "type": "seniority_premium", "daily_salary_cap": 600, "amounts_growth": 0.04},
        ],
        "pension_payment": {"frequency": 12, "indexation": 0.035, "spouse_share": 0.6},
    },
    "assumptions": {
        "interest": 0.09,
        "salary_growth": 0.05,
        "mortality": {"male": "emssa-09-male", "female": "emssa-09-female"},
        "withdrawal": "amac-2023",
        "spouse": {"married_share": 0.8},
    },
    "members": [
        {"id": "1", "sex": "female", "birth_date": "1985-03-14", "hire_date": "2012-08-01", "salary": 420000},
        {"id": "2", "status": "deferred", "sex": "male", "birth_date": "1971-11-02", "pension": 48000},
        {"id": "3", "status": "pensioner", "sex": "male", "age": 71, "spouse_age": 66, "pension": 180000},
    ],
}
VALUATIONS = {
    "Three members, projected unit credit": THREE_MEMBERS,
    "Three members, entry age": {**THREE_MEMBERS, "method": "entry_age_normal"},
    "By dates, with a seniority premium and a spouse's pension": BY_DATES,
}
VALUATION_IN_QUERY = json.dumps(FINAL_SALARY, separators=(",", ":"))
CENSUS_FILE = "id,age,service,salary\nA,30,3,240000\nB,45,15,480000\nC,62,30,720000\n"

SERVICE_TABLES = {
    "Rates in bands": {"age": 25, "normal_retirement_age": 65, "assumptions": EXITS},
    "Mexican tables": {
        "age": 25,
        "normal_retirement_age": 65,
        "assumptions": {"mortality": "emssa-09-male", "withdrawal": "amac-2023"},
    },
}
MODEL_PLAN = {
    "entry_age": 25,
    "retirement_age": 65,
    "entrants": {"level": 100, "growth": {"force": 0.008}},
    "mortality": MAKEHAM,
    "withdrawal_force": 0.025,
    "salary": 100000,
    "merit": {"force": 0.012},
    "salary_growth": {"force": 0.03},
    "pension": {"share_of_salary": 0.6},
    "indexation": {"force": 0.02},
    "interest": {"force": 0.06},
    "accrual": "entry_age_level_share_of_pay",
}
MODEL_PLANS = {
    "Entry age, level share of pay": MODEL_PLAN,
    "Aggregate funding from an empty fund": {
        **MODEL_PLAN,
        "times": [0, 10, 20, 30],
        "funding": {"method": "aggregate", "fund": 0},
    },
}
_DEFICIT = {"deficit": 1000000, "interest": 0.05, "years": 15}
AMORTISATIONS = {
    "Level amount": {**_DEFICIT, "method": "level_amount"},
    "Level share of pay": {**_DEFICIT, "method": "level_share_of_pay", "payroll_growth": 0.03},
    "Interest only": {**_DEFICIT, "method": "interest_only"},
}
_SAVER = {"age": 25, "retirement_age": 65, "salary": 100000, "contribution_rate": 0.1}
SAVINGS = {
    "Continuous": {
        **_SAVER,
        "salary_growth": {"force": 0.042},
        "frequency": "continuous",
        "interest": {"force": 0.06},
        "mortality": MAKEHAM,
        "pension": {"frequency": "continuous", "indexation": {"force": 0.02}},
    },
    "Monthly, with a charge": {
        **_SAVER,
        "salary_growth": 0.01,
        "frequency": 12,
        "interest": 0.04,
        "fund_charge": 0.0055,
        "mortality": "emssa-09-female",
        "pension": {"frequency": 12, "interest": 0.03},
    },
}
TRANSFERS = {
    "A deferred pension": {
        "age": 45,
        "normal_retirement_age": 65,
        "pension": 108000,
        "interest": 0.05,
        "mortality": "emssa-09-male",
        "pension_payment": {"frequency": 12},
    }
}
