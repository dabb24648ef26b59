"""Nothing is cut off: on a phone, on a laptop, or with large text."""

import pytest

from tests.serve.driver import Driver

pytestmark = pytest.mark.slow

CUT_OFF = """() => {
    const width = document.documentElement.clientWidth;
    const cut = document.documentElement.scrollWidth > width ? ["the page"] : [];
    for (const each of document.querySelectorAll(".select, #matrix .result, #sheet .column")) {
        const over = [each.scrollHeight - each.clientHeight, each.scrollWidth - each.clientWidth];
        if (Math.max(...over) > 1) cut.push(each.textContent);
    }
    return cut;
}"""
# For each outcome's heading in view: how much of it the studies' names leave uncovered.
SHARES_IN_VIEW = """() => {
    const [start, end] = [document.querySelector("#matrix-0-0"), document.querySelector("#matrix")]
        .map((each) => each.getBoundingClientRect().right);
    return [...document.querySelectorAll("#matrix .outcome")]
        .map((each) => each.getBoundingClientRect())
        .map(({ left, right, width }) => (Math.min(right, end) - Math.max(left, start)) / width)
        .filter((share) => share > 0.05);
}"""


@pytest.mark.parametrize(("width", "text"), [(390, 16), (1280, 16), (1280, 28)])
def test_nothing_is_cut_off(browser, served, width, text):
    with browser.new_context(viewport={"width": width, "height": 800}) as context:
        user = Driver(context.new_page())
        sizes = {"fontSizes": {"standard": text}}
        context.new_cdp_session(user.page).send("Page.setFontSizes", sizes)
        user.visit(served)
        user.press("Start here")
        assert (
            user.page.evaluate("getComputedStyle(document.documentElement).fontSize") == f"{text}px"
        )
        assert user.page.locator("#sheet").evaluate("grid => grid.scrollLeft") == 0
        for step in ("Check the sheet", "Choose the model", "Results", "Mark the gaps"):
            user.step(step)
            assert user.page.evaluate(CUT_OFF) == [], step
        user.page.evaluate("new Promise((done) => setTimeout(requestAnimationFrame, 100, done))")
        for left in (0, 70, 250):
            user.page.locator("#matrix").evaluate("(grid, left) => grid.scrollTo({left})", left)
            shares = user.page.evaluate(SHARES_IN_VIEW)
            assert shares
            assert min(shares) > 0.95
