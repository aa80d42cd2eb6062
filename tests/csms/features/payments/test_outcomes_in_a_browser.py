"""What the visitor and the operator see, on a phone, when a stop or a refund does not go as planned."""

import pytest
import pytest_asyncio
from playwright.async_api import expect

from simulators import Faults
from tests.support.browser import PHONE, chromium, look
from tests.support.desk import button, fault, sign_in, told
from tests.support.visitor import EARLIER, charging, finished, qr_charger

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    async with chromium() as browser:
        yield browser


async def test_a_visitor_learns_by_keyboard_that_a_stop_was_not_sent_or_not_obeyed(browser, shop, shared_stripe):
    async with qr_charger(shop, backdate=EARLIER, faults=Faults(remote_stop="rejected")) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await charger.charge(4)
        page = await browser.page(PHONE, reduced_motion="reduce")
        await page.goto(visitor.link)
        await page.context.set_offline(True)
        await page.keyboard.press("Tab")
        await page.keyboard.press("Enter")
        await expect(page.get_by_text("may not have reached us")).to_be_visible()
        await expect(page.get_by_text("This page has lost its connection")).to_be_in_viewport()
        await look(page, "pay-stop-not-sent")

        await page.context.set_offline(False)
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("heading", name="The charger has not stopped")).to_be_focused()
        await page.keyboard.press("Tab")
        await page.keyboard.press("Enter")
        await expect(page.get_by_text("We have asked the charger again")).to_be_visible()
        await look(page, "pay-not-stopped")
        await charger.unplug()
        await visitor.reaches("paid")
        await page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        await expect(page.get_by_role("row", name="Why it ended")).to_contain_text("The car was unplugged")
        await page.context.close()


async def test_a_refund_is_confirmed_with_its_amount_and_made_once(browser, shop, shared_stripe):
    async with qr_charger(shop, backdate=EARLIER) as charger:
        visitor = await finished(shop, shared_stripe, charger)
        await visitor.reaches("paid")
    page = await sign_in(shop, browser, PHONE, "support")
    await page.goto(f"/payments/{visitor.id}")
    await button(page, "Refund").click()
    dialog = page.get_by_role("dialog")
    amount, submit = dialog.get_by_label("Amount"), button(dialog, "Refund")
    await amount.fill("6")
    await submit.click()
    await expect(fault(amount)).to_contain_text("at most 5.00 EUR")
    await amount.fill("1,5")
    await submit.dblclick()
    await told(page, "The refund of 1.50 EUR is ordered")
    assert page.questions == [
        "Refund 1.50 EUR to the visitor's card? The visitor has then paid 3.50 EUR. This cannot be undone."
    ]

    await button(page, "Refund").click()
    await shop.api("POST", f"/payments/{visitor.id}/refunds", {"amount": "1.00"})
    await amount.fill("1")
    await submit.click()
    await expect(dialog).to_contain_text("this one was not made")
    assert len(page.questions) == 1
    await look(page, "refund-stale")
    assert [each["amount"] for each in (await visitor.payment())["refunds"]] == ["1.50", "1.00"]

    await page.goto("/payments")
    row = await page.locator(f"#row-{visitor.id}").inner_text()
    assert charger.id in row and "2.50 EUR refunded" in " ".join(row.split())
    await look(page, "payments-on-a-phone")
    await page.context.close()
