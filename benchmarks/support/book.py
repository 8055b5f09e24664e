"""A seeded book of mixed policies: two tables, four benefits, five terms, and limited premiums on whole life."""

import numpy as np
import polars as pl

TABLES = {"male": "emssa-09-male", "female": "emssa-09-female"}
INTEREST = 0.04
VALUATION_DATE = np.datetime64("2026-12-31")
TERMS = (10, 15, 20, 25, 30)
# The type, term and premium term of each kind of policy. 0 is for life.
KINDS = [(kind, term, term) for kind in ("term", "pure_endowment", "endowment") for term in TERMS]
KINDS += [("whole_life", 0, paying) for paying in (0, *TERMS)]


def book(count, seed=1):
    """A row for each policy. `days` is how long it has been in force."""
    random = np.random.default_rng(seed)
    kinds = pl.DataFrame(KINDS, schema=["type", "term", "premium_term"], orient="row").with_row_index("kind")
    rows = kinds[random.integers(len(KINDS), size=count)]
    years = rows["term"].replace(0, 35).to_numpy()
    return rows.with_columns(
        sex=pl.Series(list(TABLES)).gather(random.integers(2, size=count)),
        age=random.integers(18, 66, count),
        days=random.integers(365 * years),
        sum_assured=1000.0 * random.integers(50, 5000, count),
    )


def write_book(path, count):
    """As an insurer exports it, with dates of birth and of issue."""
    with path.open("wb") as file:
        for start in range(0, count, 500_000):
            rows = book(min(count - start, 500_000), seed=start)
            began = VALUATION_DATE - rows["days"].to_numpy()
            into_year = np.random.default_rng(start + 1).integers(5, 360, len(rows))
            rows.select(
                pl.format("P{}", pl.int_range(start, start + len(rows))).alias("policy_id"),
                "type",
                "sex",
                birth_date=began - (365.25 * rows["age"].to_numpy()).astype(int) - into_year,
                start_date=began,
                term=pl.col("term").replace(0, None),
                premium_term=pl.col("premium_term").replace(0, None),
                sum_assured="sum_assured",
            ).write_csv(file, include_header=start == 0)


OPTIONS = {
    "valuation_date": str(VALUATION_DATE),
    "male_mortality": TABLES["male"],
    "female_mortality": TABLES["female"],
    "interest": INTEREST,
    "age_basis": "last_birthday",
}
