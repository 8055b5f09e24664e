"""Random requests for the property tests."""

from hypothesis import strategies as st

LAWS = [
    {"law": "de_moivre", "omega": 105.5},
    {"law": "constant_force", "mu": 0.25},
    {"law": "linear_force", "h": 0.002},
    {"law": "gompertz", "b": 0.0003, "c": 1.08},
    {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124},
    {"law": "makeham_2", "a": 0.0005, "h": 1e-5, "b": 4e-5, "c": 1.1},
    {"law": "weibull", "k": 2e-9, "n": 4},
    {
        "law": "polynomial_cdf",
        "coefficients": [1e6, -176341, 10425, -273.06, 3.3471, -0.0139],
        "first_age": 17,
        "omega": 101,
    },
    {"law": "power_cdf", "exponent": 3.6, "omega": 100},
    {"law": "exponential_cdf", "rate": 0.075, "omega": 108},
]

ratings = st.fixed_dictionaries(
    {},
    optional={
        "multiplier": st.sampled_from([0.5, 1.5, 3]),
        "flat_extra": st.just(0.004),
        "age_shift": st.sampled_from([-2, 3]),
    },
)
tables = st.fixed_dictionaries(
    {
        "table": st.sampled_from(["cnsf-2000-i", "emssa-09-female", "sult", "cso-2017-male-smoker"]),
        "fractional": st.sampled_from(["udd", "constant_force", "balducci"]),
    }
)
mortalities = st.builds(lambda source, rating: source | rating, tables | st.sampled_from(LAWS), ratings)
ages = st.builds(lambda whole, part: whole + part, st.integers(25, 85), st.sampled_from([0, 0, 0.25, 0.37]))
lives = st.fixed_dictionaries({"age": ages, "mortality": mortalities})
flat_interest = st.sampled_from([-0.01, 0, 0.035, 0.12])
interests = flat_interest | st.sampled_from([{"yearly": [0.09, 0.02, 0.05]}, {"spot": [0.07, 0.06, 0.058]}])
frequencies = st.sampled_from([1, 2, 12, "continuous"])
timings = st.sampled_from(["end_of_year", "end_of_quarter", "end_of_month", "immediate"])
growths = st.sampled_from([None, {"rate": 0.03}, {"amount": 50}])


@st.composite
def groups(draw, most=3):
    """`lives`, with a `status` where one is needed."""
    people = draw(st.lists(lives, min_size=1, max_size=most))
    if len(people) == 1:
        return {"lives": people}
    return {"lives": people, "status": draw(st.sampled_from(["joint", "last_survivor", {"at_least": 2}]))}


@st.composite
def contracts(draw, most=3):
    kind = draw(st.sampled_from(["whole_life", "term", "pure_endowment", "endowment"]))
    benefit = {"type": kind, "sum_assured": 1000, "deferral": draw(st.sampled_from([0, 0, 2])), "growth": draw(growths)}
    if kind != "whole_life":
        benefit["term"] = draw(st.integers(5, 25))
    if kind != "pure_endowment":
        benefit["timing"] = draw(timings)
    premium = {"frequency": draw(frequencies), "term": draw(st.sampled_from([None, 4]))}
    return draw(groups(most)) | {"interest": draw(interests), "benefit": benefit, "premium": premium}
