"""What a user does on the page, by the names that they see."""

import re
import tomllib
from urllib.parse import unquote, urlsplit

from tests.processes import PATIENCE_SECONDS

BOXES = "input[type=text], textarea"
IS_SETTLED = """async () => {
    const main = document.querySelector("main");
    for (let idle = 0; idle < 3; idle = main.ariaBusy === "false" ? idle + 1 : 0) {
        await new Promise((resolve) => setTimeout(resolve, 4));
    }
    return true;
}"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const target = document.querySelector(".drop") ?? document.body;
    for (const kind of ["dragover", "drop"]) {
        target.dispatchEvent(new DragEvent(kind, { dataTransfer, bubbles: true }));
    }
}"""
SERIOUS = ("serious", "critical")


class Driver:
    def __init__(self, page):
        self.page, self.mishaps = page, []
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.on("pageerror", lambda error: self.mishaps.append(error.stack))
        page.on("dialog", lambda dialog: self.mishaps.append(dialog.message) or dialog.dismiss())
        page.on("console", self._heard)
        page.on("request", self._sent)

    def _heard(self, message):
        if "Content Security Policy" in message.text:
            self.mishaps.append(message.text)

    def _sent(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.mishaps.append(request.url)

    def visit(self, served):
        self.served = served
        self.page.goto("about:blank")
        self.page.goto(served.address)
        self.settle()

    def settle(self):
        """Until the page has been idle for a moment, since one request may lead to another."""
        self.page.locator("main[aria-busy=false]").wait_for()
        self.page.evaluate(IS_SETTLED)

    @property
    def folder(self):
        return self.served.folder / unquote(urlsplit(self.page.url).fragment.split("/")[0])

    @property
    def recipe(self):
        self.settle()
        return tomllib.loads((self.folder / "recipe.toml").read_text())

    def text(self, selector="main"):
        self.settle()
        return self.page.locator(selector).inner_text()

    def open(self, files):
        """`files` are texts or bytes by name."""
        self.choose_files("Choose a file", files)
        self.page.locator(".sheet-step h1, #alert .callout, dialog").first.wait_for()
        if self.page.get_by_role("dialog").count():
            self.press("A new review")
        self.settle()

    def choose_files(self, button, files):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button).click()
        self.give_files(chooser.value, files)

    def drop(self, name, text):
        self.page.evaluate(DROP, [name, text])
        self.settle()

    def give_files(self, chooser, files):
        chooser.set_files(
            [
                {
                    "name": name,
                    "mimeType": "text/plain",
                    "buffer": c.encode() if isinstance(c, str) else c,
                }
                for name, c in files.items()
            ]
        )

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def step(self, name):
        link = self.page.get_by_role("navigation").get_by_role("link", name=name)
        link.click()
        link.and_(self.page.locator("[aria-current]")).wait_for()
        self.settle()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).select_option(label=option)
        self.settle()

    def fill(self, label, text):
        box = self.page.get_by_label(re.compile(f"^{re.escape(label)}")).and_(
            self.page.locator(BOXES)
        )
        box.fill(text)
        box.blur()
        self.settle()

    def tick(self, *names):
        for name in names:
            self.page.get_by_role("checkbox", name=name).click()
            self.settle()

    def open_menu(self, column):
        title = self.page.get_by_text(column, exact=True)
        self.page.locator("#sheet [role=columnheader]").filter(has=title).click()

    def give_role(self, column, group, role):
        self.open_menu(column)
        self.pick(group, role)

    def pick(self, group, role):
        items = self.page.get_by_role("menu").get_by_role("group", name=group, exact=True)
        items.get_by_text(role, exact=True).click()
        self.settle()

    def click_cell(self, grid, row, column):
        self.cell(grid, row, column).click()
        self.settle()

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name, "link")
        return download.value.path()

    def cell(self, grid, row, column):
        """Counted from 1, below the header and after the first column."""
        return self.page.locator(f"#{grid}-{row}-{column}")

    def finish_run(self):
        self.page.locator(".results-step").wait_for()
        self.settle()
        self.page.locator("progress").wait_for(state="detached")

    def violations(self):
        from axe_playwright_python.sync_playwright import Axe

        self.settle()
        self.page.evaluate(Axe().axe_script)
        # The report's frame runs no scripts, so axe cannot enter it.
        found = self.page.evaluate("axe.run({iframes: false})")["violations"]
        return [
            (each["id"], [node["html"][:200] for node in each["nodes"][:3]])
            for each in found
            if each["impact"] in SERIOUS
        ]
