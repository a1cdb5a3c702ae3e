"""A browser that fails a test on any error or request."""

import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def show(browser, tmp_path):
    page, troubles = browser.new_page(timezone_id="America/Sao_Paulo", viewport={"width": 1300, "height": 1500}), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or troubles.append(request.url)
    )

    def show(report):
        report.write_html(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        if page.locator(".chart").count():
            page.wait_for_selector("body[data-drawn]")
        return page

    yield show
    page.close()
    assert not troubles
