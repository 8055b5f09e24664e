"""The routes' OpenAPI examples. Tests send every one."""

from lifequote.api.studies.amac import AMAC_2023

_DEATHS = [98, 121, 115, 140, 171, 165, 204, 209, 251, 262]
_EXPOSURES = [10000, 9800, 9500, 9300, 9000, 8700, 8300, 8000, 7600, 7200]
_EXPERIENCE = {"first_age": 60, "deaths": _DEATHS, "exposures": _EXPOSURES}

LAW_FITS = {
    "Makeham's law from the table that it made": {"law": "makeham", "mortality": "sult", "from_age": 20, "to_age": 100},
    "A polynomial for the age at death": {"law": "polynomial_cdf", "degree": 5, "mortality": "cnsf-2000-i"},
    "Gompertz's law from deaths and exposures": {"law": "gompertz", "experience": _EXPERIENCE},
}
GRADUATIONS = {
    "Deaths and exposures": {"experience": _EXPERIENCE, "smoothing": 100},
    "Deaths alone": {
        "experience": {
            "first_age": 0,
            "deaths_by_year": [[30, 10, 12, 20, 45, 80, 120, 90], [28, 12, 11, 25, 50, 95, 110, 70]],
        },
        "survivor_smoothing": 0.1,
        "smoothing": 0.1,
    },
    "Whittaker-Henderson, cross-validated": {"experience": _EXPERIENCE, "method": "whittaker_henderson", "order": 3},
}
EXPOSURES = {
    "Three lives against a table": {
        "records": [
            {"birth_date": "1960-01-01", "entry_date": "2020-01-01", "exit_date": "2022-07-02", "cause": "death"},
            {"birth_date": "1959-07-01", "entry_date": "2018-03-15"},
            {"birth_date": "1961-02-10", "entry_date": "2021-06-01", "exit_date": "2023-06-01", "cause": "lapse"},
        ],
        "start_date": "2020-01-01",
        "end_date": "2023-12-31",
        "expected": "cnsf-2000-i",
    }
}
COMPARISONS = {
    "Mexican men against EMSSA-09": {"first": "mexico-2012-2021-male", "second": "emssa-09-male", "sample_size": 10000}
}
TURNOVER = {
    "A crude rate from counts": {
        "experience": {"first_age": 30, "stayed": [800], "left": [150], "other_exits": [20], "censored": [30]}
    },
    "AMAC 2023 from its crude rates": AMAC_2023,
}
SAVING = {"A graduation": {"title": "Annuitants, graduated", "graduation": GRADUATIONS["Deaths and exposures"]}}

_COUNTS = "age,deaths,exposure\n" + "".join(map("{},{},{}\n".format, range(60, 70), _DEATHS, _EXPOSURES))
FILES = {
    "law-fits": _COUNTS,
    "graduations": _COUNTS,
    "exposures": "Fecha de nacimiento;Fecha de ingreso;Fecha de baja;Causa\n"
    "01/01/1960;01/01/2020;02/07/2022;Fallecimiento\n01/07/1959;15/03/2018;;\n",
    "comparisons": "age,qx\n97,0.4105\n98,0.4548\n99,0.4954\n100,1\n",
    "turnover": "age,stayed,left,other_exits,censored,resignations,dismissals\n"
    "30,800,150,20,30,100,40\n31,790,130,25,20,90,35\n",
}
