"""Refunds as the first release stored them: "sent" as soon as Stripe had them, and with no VAT."""

from datetime import timedelta

import pytest
import time_machine

from tests.formats.installation import _load, installation
from tests.formats.test_ownership import ENDED_AT, KIND, RELEASE
from tests.support.servers import until
from tests.support.stripe import running_stripe


async def test_a_sent_refund_gets_its_vat_and_the_status_that_stripe_has(tmp_path):
    with time_machine.travel(ENDED_AT + timedelta(seconds=5)):
        async with installation(tmp_path, KIND, ["csms"]) as site, running_stripe() as stripe:
            await site.load(RELEASE)
            for change in (
                "UPDATE payments SET provider = 'stripe', reservation = 'pi_1' WHERE state = 'paid'",
                "UPDATE payment_refunds SET id = 'R1'",
            ):
                await _load(site.urls["csms"], change)
            stripe.objects["pi_1"] = {"id": "pi_1", "object": "payment_intent", "amount_received": 400}
            stripe.refund_status, stripe.stalled = "pending", {"list_refunds"}
            stripe.refund(None, {"payment_intent": "pi_1", "amount": 100, "metadata[csms_refund]": "R1"})
            site.csms.configure(payments={"provider": "stripe", "stripe": stripe.settings})
            async with site.csms as csms:
                totals = await csms.items("/totals")
                [row] = [each for each in totals if float(each["refunded"])]
                less = [float(row[name]) - float(row[f"net_{name}"]) for name in ("incl_vat", "excl_vat")]
                assert (row["refunded_vat"], less) == ("0.20", pytest.approx([1, 0.8]))
                stripe.stalled = set()

                async def followed():
                    [payment] = await csms.items("/payments?state=paid")
                    return (payment["refunded"], payment["refund_pending"]) == ("1.00", "1.00")

                await until(followed, "the refund to be polled")
                assert await csms.items("/totals") == totals
