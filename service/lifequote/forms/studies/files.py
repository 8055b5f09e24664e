"""Each study's options when its data is a file: a route's query, or a command's options."""

from typing import Annotated

from pydantic import ConfigDict, Field

from lifequote.forms.base import Sex
from lifequote.forms.records import BadRowChoice, RecordHints
from lifequote.forms.resolver import TableReference
from lifequote.forms.studies.base import AgeRange, ExposureType
from lifequote.forms.studies.comparisons import ComparisonOptions
from lifequote.forms.studies.exposures import ExposureOptions
from lifequote.forms.studies.graduations import GraduationOptions
from lifequote.forms.studies.law_fits import LawFitOptions
from lifequote.forms.table_hints import TableHints

_FROM_TEXT = ConfigDict(strict=False)

SegmentsAsJson = Annotated[str, Field(max_length=20_000)]


class OneSex(BadRowChoice, RecordHints):
    model_config = _FROM_TEXT

    sex: Sex | None = None
    """Use only the rows of this sex, from a column that gives it."""


class CountsFile(OneSex):
    exposure_type: ExposureType = "central"
    """`central` is years lived. `initial` is lives at the start of the year; half the deaths are taken off it."""


class LawFitFile(CountsFile, TableHints, LawFitOptions):
    model_config = _FROM_TEXT


class GraduationFile(CountsFile, GraduationOptions):
    model_config = _FROM_TEXT

    deaths_only: bool = False
    """The file has no exposures: a column of deaths for each year, or columns of deaths and year."""


class ExposureFile(OneSex, ExposureOptions):
    model_config = _FROM_TEXT

    expected: TableReference | None = Field(default=None, examples=["cnsf-2000-i"])
    """A stored table to set the deaths against."""


class ComparisonFile(TableHints, ComparisonOptions):
    model_config = _FROM_TEXT

    second: TableReference = Field(examples=["cnsf-2000-i"])
    """The stored table to set the file's against."""


class TurnoverFile(OneSex, AgeRange):
    model_config = _FROM_TEXT

    rate_segments: SegmentsAsJson | None = None
    """The JSON request's `rate_segments`, as JSON text."""
    share_segments: SegmentsAsJson | None = None
    """The JSON request's `share_segments`, as JSON text."""
