"""Real Chromium for tests of pages. Set TEST_SCREENSHOTS to a folder to keep what `look` sees."""

import asyncio
import contextlib
import functools
import os
import re
import shutil
from pathlib import Path

from playwright.async_api import Error, async_playwright, expect

from benchmarks import node
from tests.support.servers import missing, until

PHONE = {"viewport": {"width": 375, "height": 667}, "device_scale_factor": 2, "is_mobile": True, "has_touch": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
_HTML = "text/html; charset=utf-8"
_SCRIPTS_AND_RELOADS = re.compile(r'<script.*?</script>|</?noscript>|<meta http-equiv="refresh"[^>]*>', re.DOTALL)
_PRINT_AXE = """import { readFileSync } from "node:fs";
process.stdout.write(readFileSync(new URL("node_modules/axe-core/axe.min.js", import.meta.url)));"""
# WCAG 2.2 at level AA, and axe's own advice.
_RUN_AXE = """async (part) => {
    const values = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"];
    // From the top, since a target that happens to be scrolled half under the sticky bar would count as too small.
    const scrolled = [scrollX, scrollY];
    scrollTo(0, 0);
    const { violations } = await axe.run(part, { runOnly: values, resultTypes: ["violations"], preload: false });
    scrollTo(...scrolled);
    return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
}"""

expect.set_options(timeout=30_000)


class Browser:
    def __init__(self, chromium):
        self._chromium = chromium
        self.faults = []

    async def page(self, device=DESKTOP, **options):
        """A page with cookies of its own. `options` go to Playwright's `new_context`."""
        context = await self._chromium.new_context(**device | options)
        context.set_default_timeout(30_000)
        context.on("weberror", lambda error: self.faults.append(str(error.error)))
        context.on("console", self._note)
        page = await context.new_page()
        page.runs_scripts = options.get("java_script_enabled", True)
        return page

    def _note(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(message.text)


@contextlib.asynccontextmanager
async def chromium():
    """A browser. Leaving the block fails if a script threw, or a page tried what its security policy forbids."""
    async with async_playwright() as playwright:
        try:
            running = await playwright.chromium.launch(
                executable_path=next(filter(None, map(shutil.which, _PROGRAMS)), None)
            )
        except Error as error:
            if "doesn't exist" not in error.message:
                raise
            missing("no Chromium: install it, or run `playwright install chromium`")
        try:
            yield (browser := Browser(running))
        finally:
            await running.close()
        assert browser.faults == []


@functools.cache
def _axe():
    try:
        return node.run(_PRINT_AXE, "axe-core@4.14.1")
    except node.NodeUnavailableError as error:
        return missing(str(error))


async def violations(page, part="html"):
    """What axe, the accessibility checker, finds wrong with the page, or with the part that a selector names."""
    if not await page.evaluate("'axe' in window"):
        await page.evaluate(f"() => {{ {await asyncio.to_thread(_axe)}\n}}")
    return await page.evaluate(_RUN_AXE, part)


@contextlib.asynccontextmanager
async def _still_copy(page):
    """A page whose scripts are off, as it is now, where axe can run. The copy does not reload itself."""

    async def content():
        with contextlib.suppress(Error):  # it is reloading
            await page.wait_for_load_state()
            return await page.content()

    html, url = _SCRIPTS_AND_RELOADS.sub("", await until(content, "the page to load")), page.url
    async with await page.context.browser.new_context(viewport=page.viewport_size) as context:
        await context.route(lambda asked: asked == url, lambda route: route.fulfill(body=html, content_type=_HTML))
        await (copy := await context.new_page()).goto(url)
        yield copy


async def look(page, name):
    """Check that the page needs no sideways scrolling and is accessible, and keep its picture if asked to."""
    if not getattr(page, "runs_scripts", True):
        async with _still_copy(page) as copy:
            await look(copy, name)
        return
    if folder := os.environ.get("TEST_SCREENSHOTS"):
        await page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)
    assert await page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"], name
    assert await violations(page) == [], name
