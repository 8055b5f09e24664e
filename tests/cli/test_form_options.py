import typer
from typer.testing import CliRunner

from lifequote.cli.options import with_form_options
from lifequote.formats.records.fields import Hints
from lifequote.forms.records import RecordHints


def run(*arguments):
    app, seen = typer.Typer(), []

    @app.command()
    @with_form_options
    def read(file: str, hints: RecordHints) -> None:
        seen.append((file, hints.hints(), hints.model_fields_set))

    return CliRunner().invoke(app, arguments).exception, seen


def test_a_form_becomes_options():
    _, seen = run("a.csv", "--decimal", "comma", "--columns", "age=Edad=x", "--columns", "sex=S")
    assert seen == [("a.csv", Hints(decimal=",", columns={"age": "Edad=x", "sex": "S"}), {"decimal", "columns"})]


def test_the_form_checks_the_values():
    error, seen = run("a.csv", "--latest-year", "30")
    assert (error.code, error.pointer, seen) == ("out_of_range", "/latest_year", [])
