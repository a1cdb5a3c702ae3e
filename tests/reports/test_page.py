"""Reports, as a browser shows them."""

import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.reports.markup import as_latex, as_markdown
from tests.support import SMALL, as_data, renamed

NAME = "</script><b>x"


@pytest.mark.parametrize("name", SMALL)
def test_the_verdict_comes_first_and_a_name_stays_text(show, name):
    instance = renamed(SMALL[name](), NAME).model_copy(update={"name": NAME})
    page = show(maintopt.plot(instance, maintopt.solve(instance, time_limit=100)))
    assert page.inner_text("body").startswith("optimal: ") and NAME in page.inner_text("header p")
    assert NAME in page.locator(".chart").nth(1).locator("text").all_text_contents()
    assert page.locator("b").count() == 0 and page.locator(".chart .main-svg").count() >= 3


def test_a_large_dated_plan_shows_its_jobs_once_zoomed(show):
    plan = AnnualPlan(**as_data(maintopt.generate("annual-plan", 5000)) | {"origin": "2027-01-04T00:00"})
    page = show(maintopt.plot(plan, maintopt.solve(plan, "jpa")))
    chart = page.locator(".chart").nth(1)
    drawn = """({data: [jobs], layout}) =>
        [jobs.hovertext.filter(text => text.includes('zoom in')).length, jobs.x.length, layout.xaxis.range]"""
    merged, _, (first, _) = chart.evaluate(drawn)
    assert merged and first.startswith(("2026-12-31", "2027-01-0"))
    chart.scroll_into_view_if_needed()
    box = chart.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 400, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 450, box["y"] + 300, steps=3)
    page.mouse.up()
    page.wait_for_function(
        "() => !document.querySelectorAll('.chart')[1].data[0].hovertext.some(text => text.includes('zoom in'))"
    )
    _, bars, (first, last) = chart.evaluate(drawn)
    assert bars and "2027-03" < first < last < "2027-09"


def test_an_invalid_schedule_shows_its_broken_rules(show):
    plan = SMALL["annual-plan"]()
    page = show(maintopt.plot(plan, maintopt.certify(plan, {"jobs": [{"job": NAME, "team": "T1", "start": 0}]})))
    assert page.inner_text("h1") == "invalid: 1 broken rule"
    assert f"job {NAME} is not in the instance" in page.inner_text("body")


def test_a_claim_is_not_shown_for_another_instance():
    instance = SMALL["weibull"]()
    result = maintopt.solve(instance)
    new_machines = tuple(machine.model_copy(update={"age": 0.0}) for machine in instance.machines)
    other = instance.model_copy(update={"machines": new_machines})
    assert maintopt.plot(instance, result).headline.startswith("optimal")
    assert maintopt.plot(other, result).headline.startswith("valid")
    assert maintopt.plot(instance, result)._repr_html_().startswith("<iframe srcdoc=")


def test_names_stay_text_in_markdown_and_latex():
    from markdown_it import MarkdownIt

    for name in (NAME, "a_b & 5%", r"*a* [b](c) `d` \ ~~e~~ &amp;"):
        tokens = MarkdownIt().enable("strikethrough").parseInline(as_markdown(name))[0].children
        assert [(token.type, token.content) for token in tokens] == [("text", name)]
    assert as_latex(NAME) == r"\textless{}/script\textgreater{}\textless{}b\textgreater{}x"
    assert as_latex(r"a_b & 5% \x{--}") == r"a\_b \& 5\% \textbackslash{}x\{-{}-\}"
