"""The manual keeps up with the code."""

import ast
import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def raised_codes():
    for path in (ROOT / "service").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
                if name in ("InputError", "Caution", "warn"):
                    yield node.args[0].value


def test_every_error_and_warning_code_is_listed():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "errors.md").read_text(encoding="utf-8")))
    raised = set(raised_codes())
    assert "age_outside_table" in raised
    assert raised - listed == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


def test_the_readme_shows_the_real_answer(post):
    readme = PAGES[0].read_text(encoding="utf-8")
    request = json.loads(re.search(r"/v1/premiums .*?-d '(.*?)'", readme, re.DOTALL)[1])
    shown = json.loads(re.search(r"```json\n(.*?)```", readme, re.DOTALL)[1])
    answer = post("/v1/premiums", request)
    assert set(shown) == set(answer)
    for name, value in shown.items():
        if isinstance(value, float):
            assert answer[name] == pytest.approx(value, rel=1e-12)
    assert shown["basis"] == answer["basis"]
