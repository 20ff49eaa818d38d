import shutil
import subprocess
from dataclasses import replace

import pytest

from transit_crew.editing.differences.plans import plan_differences
from transit_crew.report.changes_page import changes_page


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext on the PATH")
def test_every_printed_page_has_its_heading(plan, browser, tmp_path):
    found = plan_differences(plan, replace(plan, days=plan.days[1:]))
    found = replace(found, days=tuple(replace(day, runs=day.runs * 20) for day in found.days))
    page = browser.new_page()
    page.set_content(changes_page(found, "spring", "summer"))
    assert page.locator("#injected").count() == 0
    page.pdf(path=tmp_path / "changes.pdf", prefer_css_page_size=True)
    text = subprocess.check_output(["pdftotext", tmp_path / "changes.pdf", "-"], text=True)
    sheets = text.split("\f")[:-1]
    assert len(sheets) > 2
    assert all("Runs of weekday" in sheet and "Old: spring" in sheet for sheet in sheets)
    assert text.count("Run 01") == 20
