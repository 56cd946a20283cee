"""Takes the manual's pictures: `python -m tests.browser.pictures`."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.harness import CHROMIUM, QUIET, ROOT, Server, Visitor
from tests.files.layouts import COST, HOURS, beside, tableau
from tests.files.workbooks import xlsx

OLD_PLAN = ",York,Bath\nLeeds,10,0\nDerby,2,8\n\nTotal cost,37"
SOLVER_SHEET = beside(f"Cost\n{tableau(COST)}", f"Hours\n{HOURS}") + f"\n{OLD_PLAN}"


def main():
    with tempfile.TemporaryDirectory() as data, Server(data) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        visitor = Visitor(browser.new_context(viewport={"width": 1366, "height": 880}), server.url)

        def take(name, element=None):
            visitor.page.mouse.move(0, 0)
            visitor.page.wait_for_timeout(3000)
            (element or visitor.page).screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png")

        visitor.page.wait_for_selector(".scatterlayer .point")
        take("trade-offs")
        visitor.press("Flows", "tab")
        take("flows", visitor.page.locator(".st-key-flows"))
        for page in ("Method", "Constraints", "Network"):
            visitor.go(page)
            take(page.lower())
        visitor.press("What if")
        visitor.fill("By or to", "+10%")
        take("what-if")
        visitor.page.keyboard.press("Escape")
        visitor.go("Compare")
        visitor.press("Scenarios", "tab")
        visitor.fill("Save the current network as", "Present rates")
        visitor.press("Save scenario")
        visitor.go("Network")
        visitor.type_in("matrix-0", 0, 1, "150")
        visitor.go("Compare")
        take("compare")
        visitor.go("Network")
        visitor.press("Open a sample")
        visitor.press("Depots")
        visitor.go("Trade-offs")
        take("openings")
        visitor.go("Network")
        (book := Path(data, "Transport model.xlsx")).write_bytes(xlsx({"Model": SOLVER_SHEET}))
        visitor.upload(book)
        take("pointing")


if __name__ == "__main__":
    main()
