import csv
import io
import json

import pytest

from lifequote.forms.portfolios import PortfolioOptions, stated_bases
from lifequote.workflows.portfolios.valuation import FileValuation


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@pytest.fixture(scope="session")
def value(client, tmp_path_factory):
    """The route's JSON for rows or a file's text, worked out in this process."""
    file = tmp_path_factory.mktemp("portfolio") / "policies"

    def valued(rows, bases=None, projected=True, **options):
        options.setdefault("decimal", None if isinstance(rows, str) else "point")
        file.write_text(rows if isinstance(rows, str) else as_csv(rows))
        bases = stated_bases(bases) if bases else {}
        valuation = FileValuation(file, PortfolioOptions(**options), bases, client.app.services, projected=projected)
        list(valuation)
        return json.loads(valuation.result().model_dump_json())

    return valued
