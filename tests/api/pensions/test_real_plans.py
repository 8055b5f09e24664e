"""What real plans add to the textbook one, against a valuation that follows one member a year at a time."""

import math

import pytest
from pytest import approx

PATH = "/v1/pensions/valuations"
INTEREST = {"yearly": [0.03, 0.04, 0.06]}
TERMS = {"frequency": 12, "timing": "arrears", "indexation": 0.02, "revaluation": 0.01, "guarantee": 5}
SELECT = [0.3, 0.2, 0.1]
RETIRING = {63: 0.3, 64: 0.3, 65: 0.5, 66: 0.5, 67: 1}


def table(sex, year=2026, slug="emssa-09"):
    return {"table": f"{slug}-{sex}", "improvement": {"scale": f"g2-{sex}", "base_year": 2009, "start_year": year}}


PLAN = {
    "normal_retirement_age": 65,
    "pension_payment": {**TERMS, "spouse_share": 0.6},
    "benefits": [
        {
            "name": "pension",
            "type": "pension",
            "on": ["retirement", "withdrawal", "disability", "death"],
            "accrual": [0.01, 0.01, 0.02],
            "max_service": 8,
            "averaging_years": 3,
            "vesting_years": 3,
            "early_reduction": 0.05,
        },
        {"name": "death", "type": "lump_sum", "on": ["death"], "salary_multiple": 2, "amount": 5000},
        {
            "name": "seniority",
            "type": "seniority_premium",
            "daily_salary_cap": 560,
            "amounts_growth": 0.02,
            "vesting_years": 5,
        },
    ],
}
ASSUMPTIONS = {
    "interest": INTEREST,
    "salary_growth": 0.05,
    "mortality": {sex: table(sex) for sex in ("male", "female")},
    "disabled_mortality": {sex: table(sex, slug="emssi-97") for sex in ("male", "female")},
    "withdrawal": "amac-2023",
    "select_withdrawal": SELECT,
    "disability": 0.01,
    "retirement": [{"from_age": age, "rate": rate} for age, rate in RETIRING.items()],
    "spouse": {"married_share": 0.8, "age_difference": 4},
}
MEMBER = {"sex": "female", "age": 59, "service": 1.5, "salary": 180000, "past_salaries": [150000]}


def discount(time):
    return math.prod(1 / (1 + INTEREST["yearly"][min(year, 2)]) for year in range(time))


class ByHand:
    """`MEMBER`, exit by exit. Annuities come from their own route, on the day they start."""

    def __init__(self, client, post):
        self.post = post
        self.qx, self.scale = (client.get(f"/v1/tables/{name}-female").json() for name in ("emssa-09", "g2"))
        turnover = client.get("/v1/tables/amac-2023").json()
        causes = (turnover["rates"][cause] for cause in ("resignation", "dismissal"))
        self.turnover = dict(enumerate(zip(*causes, strict=True), turnover["first_age"]))

    def death_rate(self, time):
        return self.qx["qx"][59 + time] * (1 - self.scale["rates"][59 + time]) ** (2026 + time - 2009)

    def annuity(self, time, *lives, **terms):
        interest = {"yearly": INTEREST["yearly"][min(time, 2) :]}
        terms |= {"frequency": 12, "timing": "arrears", "growth": {"rate": 0.02}}
        lives = [{"age": age + time, "mortality": table(sex, 2026 + time, slug)} for age, sex, slug in lives]
        status = {"status": "last_survivor"} if len(lives) > 1 else {}
        body = {"lives": lives, "interest": interest, "annuity": terms, **status}
        return discount(time) * self.post("/v1/annuities", body)["present_value"]

    def pension(self, time, slug="emssa-09"):
        own, spouse = (59, "female", slug), (63, "male", "emssa-09")
        married = self.annuity(time, own, spouse, guarantee=5, survivor_share=0.6)
        return 0.8 * married + 0.2 * self.annuity(time, own, guarantee=5)

    def pension_on(self, cause, time):
        if cause == "retirement":
            return (1 - 0.05 * max(6 - time, 0)) * self.pension(time)
        if cause == "disability":
            return self.pension(time, "emssi-97")
        if cause == "death":
            return 0.8 * self.annuity(time, (63, "male", "emssa-09"))
        return math.prod(1.01 * (1 - self.death_rate(year)) for year in range(time, 6)) * self.pension(max(time, 6))

    def exits(self):
        present = 1
        for time in range(9):
            yield "retirement", time, present * RETIRING.get(59 + time, 0)
            present *= 1 - RETIRING.get(59 + time, 0)
            resigning, dismissed = self.turnover[59 + time]
            leaving = SELECT[1 + time] if time < 2 else resigning + dismissed
            death, disability, withdrawal = (-math.log(1 - rate) for rate in (self.death_rate(time), 0.01, leaving))
            total, share = death + disability + withdrawal, dismissed / (resigning + dismissed)
            forces = {"death": death, "disability": disability, "dismissal": withdrawal * share}
            for cause, force in {**forces, "resignation": withdrawal * (1 - share)}.items():
                yield cause, time + 1, present * (1 - math.exp(-total)) * force / total
            present *= math.exp(-total)

    def values(self, counted):
        """By benefit, for the service up to `counted` years."""
        values = {"pension": 0, "death": 0, "seniority": 0}
        for cause, time, chance in self.exits():
            service, pay = 1.5 + time, [150000, *(180000 * 1.05**year for year in range(time + 1))]
            served = min(service, counted)
            if service >= 3:
                accrued = 0.02 * min(served, 8) - 0.01 * min(served, 2)
                values["pension"] += chance * accrued * sum(pay[-4:-1]) / 3 * self.pension_on(cause, time)
            if cause == "death":
                values["death"] += chance * discount(time) * (2 * pay[-1] + 5000) * served / service
            if service >= 5 or cause not in ("resignation", "retirement"):
                values["seniority"] += chance * discount(time) * 12 * min(pay[-1] / 365, 560 * 1.02**time) * served
        return values


def test_every_feature_at_once(client, post):
    found = post(PATH, {"plan": PLAN, "assumptions": ASSUMPTIONS, "members": [MEMBER], "sensitivities": None})
    in_full, earned, a_year_on = map(ByHand(client, post).values, (100, 1.5, 2.5))
    assert len(found["by_benefit"]) == 3
    for row in found["by_benefit"]:
        name = row.pop("name")
        assert list(row.values()) == approx([in_full[name], earned[name], a_year_on[name] - earned[name]], 1e-10)


def test_members_who_are_not_active(client, post):
    by_hand = ByHand(client, post)
    own, spouse = (59, "female", "emssa-09"), (70, "male", "emssa-09")
    expected = {
        ("deferred", ()): by_hand.pension_on("resignation", 0),
        ("disabled", (("guarantee_left", 5),)): by_hand.pension(0, "emssi-97"),
        ("pensioner", (("spouse_age", 70),)): by_hand.annuity(0, own, spouse, survivor_share=0.6),
        ("pensioner", (("married", False), ("guarantee_left", 2))): by_hand.annuity(0, own, guarantee=2),
        ("survivor", ()): by_hand.annuity(0, own),
    }
    members = [{"status": status, "sex": "female", "age": 59, "pension": 1, **dict(more)} for status, more in expected]
    found = post(
        PATH, {"plan": PLAN, "assumptions": ASSUMPTIONS, "members": [*members, MEMBER], "method": "entry_age_normal"}
    )
    assert [member["liability"] for member in found["members"][:-1]] == approx(list(expected.values()), 1e-10)
    assert "guarantee_taken_as_over" in [warning["code"] for warning in found["warnings"]]


def test_entry_age_under_improvement_is_the_rate_found_on_the_day_of_hire(post):
    def rate(year, age, service):
        mortality = {sex: table(sex, year) for sex in ("male", "female")}
        assumptions = {**ASSUMPTIONS, "interest": 0.05, "mortality": mortality, "disabled_mortality": mortality}
        member = {"sex": "male", "age": age, "service": service, "salary": 1e5}
        plan = {**PLAN, "benefits": PLAN["benefits"][:1]}
        body = {"plan": plan, "assumptions": assumptions, "members": [member], "method": "entry_age_normal"}
        return post(PATH, {**body, "sensitivities": None})["totals"]["normal_cost_rate"]

    assert rate(2026, 50, 20) == approx(rate(2006, 30, 0), 1e-10)


@pytest.mark.parametrize(("attribution", "share"), [("formula", 0.01), ("straight_line", 0.31 / 4)])
def test_a_back_loaded_formula_can_be_spread_evenly(post, attribution, share):
    benefit = {
        "name": "b",
        "type": "lump_sum",
        "on": ["retirement"],
        "accrual": [0.01, 0.1],
        "attribution": attribution,
    }
    body = {
        "plan": {"normal_retirement_age": 65, "benefits": [benefit]},
        "assumptions": {"interest": 0, "mortality": {"qx": [0] * 3, "first_age": 62}},
        "members": [{"age": 62, "service": 1, "salary": 1000}],
    }
    assert post(PATH, body)["totals"]["liability"] == approx(1000 * share)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({"withdrawal": 0.2, "dismissal_share": 0.25, "rates_are": "dependent"}, [0.1, 0.15, 0.05]),
        ({"withdrawal": 1}, [0, 1, 0]),
        ({"mortality": {"qx": [0], "first_age": 64}}, [0, 0, 0]),
        ({"withdrawal": {"table": "amac-2023", "column": "dismissal", "multiplier": 0}}, [0.1, 0, 0]),
    ],
)
def test_edges_of_the_service_table(post, rates, expected):
    assumptions = {"mortality": {"qx": [0.1], "first_age": 64}, **rates}
    row = post("/v1/pensions/service-tables", {"age": 64, "normal_retirement_age": 65, "assumptions": assumptions})[
        "rows"
    ][0]
    assert [row["rates"][cause] for cause in ("death", "resignation", "dismissal")] == approx(expected)


@pytest.mark.parametrize(
    ("assumptions", "code"),
    [
        ({"withdrawal": 0.995, "rates_are": "dependent"}, "rates_exceed_one"),
        ({"retirement": [{"from_age": 60, "rate": 0.1}, {"from_age": 67, "rate": 0.5}]}, "retirement_never_certain"),
        ({"retirement": 0.1}, "invalid_value"),
        ({"disability": "amac-2023"}, "unknown_choice"),
        ({"dismissal_share": 0.3}, "option_not_applicable"),
        ({"mortality": {"qx": [0.01] * 60, "first_age": 20}}, "cover_outside_table"),
        ({"mortality": {"male": "emssa-09-male"}}, "missing_field"),
        ({"merit": {"scale": [1, 2], "first_age": 59}}, "bad_row"),
        ({"withdrawal": {"rates": [0.1] * 3, "first_age": 59}}, "bad_row"),
    ],
)
def test_assumptions_that_are_refused(refusal, assumptions, code):
    body = {"plan": PLAN, "assumptions": {**ASSUMPTIONS, **assumptions}, "members": [MEMBER]}
    assert refusal(PATH, body)["code"] == code
