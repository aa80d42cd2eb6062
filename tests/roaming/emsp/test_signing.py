import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from roaming.oprf import blind
from tests.support.cpo import Cpo
from tests.support.emsp import Emsp

pytestmark = pytest.mark.asyncio(loop_scope="module")
MAC = bytes.fromhex("98ED5C0A1B2C")
POINT = blind(MAC).element.hex()


async def sign(cpo, element=POINT, **options):
    return await cpo.call("POST", "oprf", "sign", body={"blinded_element": element}, **options)


def uncompressed(element):
    point = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), element)
    return point.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)


async def test_every_cpo_arrives_at_the_same_vid_in_either_point_form(world):
    for cpo, form in ((world.one, bytes), (world.two, uncompressed)):
        blinding = blind(MAC)
        sent = form(blinding.element)
        evaluated = bytes.fromhex((await sign(cpo, sent.hex().upper())).data["evaluated_element"])
        assert len(evaluated) == len(sent)
        assert blinding.finalize(evaluated).hex() == world.emsp.vid(MAC)


async def test_what_is_not_a_point_of_the_curve_is_refused(world):
    whole = uncompressed(bytes.fromhex(POINT))
    off_curve, hybrid = whole[:-1] + bytes([whole[-1] ^ 1]), bytes([6 + whole[-1] % 2]) + whole[1:]
    for wrong in ("00", "00" * 33, "", "zz", None, 7, POINT[:-2], "02" + "ff" * 32, off_curve.hex(), hybrid.hex()):
        answer = await sign(world.one, wrong)
        assert (answer.status, answer.data) == (2001, None) and "blinded_element" in answer.message, wrong
    assert (await sign(world.one, token="a stranger")).http == 401


async def test_each_cpo_has_a_rate_limit_of_its_own(tmp_path):
    emsp = Emsp(tmp_path, oprf={"rate_limit": "3/hour"})
    async with Cpo("NL-ONE").pair(emsp) as one, Cpo("NL-TWO").pair(emsp) as two, emsp:
        answers = [await sign(one) for _ in range(4)]
        assert [each.http for each in answers] == [200, 200, 200, 429]
        assert 3000 < int(answers[-1].headers["Retry-After"]) <= 3600
        assert (await sign(two)).status == 1000


async def test_many_signatures_with_few_sessions_alert_and_throttle(tmp_path, let_pass):
    emsp = Emsp(tmp_path, oprf={"daily_allowance": 3, "signatures_per_session": 5, "throttled_rate_limit": "1/hour"})
    async with Cpo("NL-BAD").pair(emsp) as scanner, Cpo("NL-FIT").pair(emsp) as honest:

        async def throttled():
            return [each["cpo"] for each in (await emsp.api("GET", "/oprf"))["cpos"] if each["throttled_since"]]

        async with emsp:
            await honest.push("sessions", honest.session(await emsp.card()))
            await scanner.push("sessions", scanner.session("INVENTED"))
            for cpo in (scanner, honest) * 4:
                await sign(cpo)

        async with emsp:
            assert [(await sign(cpo)).http for cpo in (scanner, honest) * 2] == [200, 200, 429, 200]
            assert await throttled() == ["NL-BAD"]
            [alert] = await emsp.items("/notices", kind="oprf.anomaly")
            assert alert["details"] == {"cpo": "NL-BAD", "signatures": 4, "sessions": 0}

            await emsp.api("DELETE", "/oprf/throttles/nl-bad")
            assert (await sign(scanner)).http == 200 and await throttled() == []

            for _ in range(3):
                await sign(scanner)
            assert await throttled() == ["NL-BAD"]
            let_pass(hours=25)
            assert await throttled() == []
