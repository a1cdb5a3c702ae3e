"""A browser that fails a test on any error or request."""

import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and returns the page. The time zone is not UTC, so that a time which it shifts would show."""
    page = browser.new_page(timezone_id="America/Sao_Paulo", viewport={"width": 1300, "height": 1500})
    faults = []

    def on_console(message):
        if message.type == "error":
            faults.append(message.text)

    def on_error(error):
        faults.append(error)

    def on_request(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            faults.append(request.url)

    page.on("console", on_console)
    page.on("pageerror", on_error)
    page.on("request", on_request)

    def show(report):
        report.write_html(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        if page.locator(".chart").count():
            page.wait_for_selector("body[data-drawn]")
        return page

    yield show
    page.close()
    assert not faults
