"""The queries of the routes that take a file."""

from pydantic import ConfigDict

from lifequote.api.downloads import ChartFormat
from lifequote.forms.base import Form
from lifequote.forms.studies.files import ComparisonFile, ExposureFile, GraduationFile, LawFitFile, TurnoverFile


class StudyQuery(Form):
    model_config = ConfigDict(strict=False)

    format: ChartFormat = "json"
    """`json`, the result's rows as a `csv` or `xlsx` file, or an `svg` chart."""


class LawFitQuery(StudyQuery, LawFitFile):
    pass


class GraduationQuery(StudyQuery, GraduationFile):
    pass


class ExposureQuery(StudyQuery, ExposureFile):
    pass


class ComparisonQuery(StudyQuery, ComparisonFile):
    pass


class TurnoverQuery(StudyQuery, TurnoverFile):
    pass
