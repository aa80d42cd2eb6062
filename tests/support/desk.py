"""A user of the console, in a browser."""

from playwright.async_api import expect

from tests.support.browser import DESKTOP
from tests.support.console import PASSWORD, add_user


async def sign_in(csms, browser, device=DESKTOP, role="admin"):
    """Return a page that says yes to each question, unless `page.declines`. `page.questions` has them all."""
    page = await browser.page(device, base_url=csms.url, timezone_id="Europe/Amsterdam")
    page.questions, page.declines = [], False

    async def answer(question):
        page.questions.append(question.message)
        await (question.dismiss() if page.declines else question.accept())

    page.on("dialog", answer)
    await page.goto("/")
    await page.get_by_label("Name").fill(await add_user(csms, role))
    await page.get_by_label("Password").fill(PASSWORD)
    await page.keyboard.press("Enter")
    await expect(page.locator("h1")).to_have_text("Overview")
    return page


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


async def told(page, text):
    await expect(page.locator(".toast")).to_contain_text(text)


def fault(field):
    """The error that stands beside a field."""
    return field.locator("xpath=../following-sibling::small[@class='fault']")
