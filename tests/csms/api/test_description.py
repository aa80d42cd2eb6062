"""The API against its own OpenAPI description, by schemathesis. TEST_API_EXAMPLES=50 searches deeper."""

import asyncio
import os
from collections import Counter

import pytest
import requests
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode, checks
from schemathesis.core.failures import FailureGroup

from tests.support.charger import Vehicle
from tests.support.csms import API_KEY

pytestmark = pytest.mark.asyncio(loop_scope="module")

EXAMPLES = int(os.environ.get("TEST_API_EXAMPLES", 2))
CHECKS = ("status_code_conformance", "content_type_conformance", "response_schema_conformance")


async def test_every_operation_is_described(shared_csms):
    document = await shared_csms.api("GET", "/openapi.json")
    schemathesis.openapi.from_dict(document).validate()
    operations = {(method, path): each for path, item in document["paths"].items() for method, each in item.items()}
    assert [id for id, count in Counter(each["operationId"] for each in operations.values()).items() if count > 1] == []
    assert [name for name, each in operations.items() if "x-role" not in each] == [
        ("get", "/readyz"),
        ("get", "/healthz"),
    ]
    assert [name for name, each in operations.items() if not each.get("tags")] == []
    parameters = [parameter for each in operations.values() for parameter in each.get("parameters", ())]
    assert {parameter["name"] for parameter in parameters if "description" not in parameter} == set()
    answers = [(name, each["responses"].get("200", {}).get("content", {})) for name, each in operations.items()]
    assert [name for name, content in answers if any(not kind.get("schema") for kind in content.values())] == []


async def existing_things(csms):
    """The id of one thing of each kind, so that requests get past the 404."""
    charger, card = await csms.public_charger(), await csms.card(account="Depot")
    await charger.charge(card)
    await csms.api("POST", "/vehicles", {"mac": Vehicle(), "account": "Depot"})
    kinds = ("stations", "locations", "tariffs", "accounts", "vehicles", "decisions", "sessions", "cdrs")
    return {kind: (await csms.items(f"/{kind}"))[0]["id"] for kind in kinds} | {"tokens": card}


def kept_local(value, own_url):
    """The server calls the URLs that it is given, so each generated one is replaced by its own."""
    if isinstance(value, dict):
        return {key: own_url if key.endswith("url") else kept_local(inner, own_url) for key, inner in value.items()}
    return [kept_local(inner, own_url) for inner in value] if isinstance(value, list) else value


@pytest.mark.timeout(60 * EXAMPLES)
async def test_generated_requests_get_the_described_answers(shared_csms):
    csms, failures, statuses = shared_csms, {}, Counter()
    things, schema = await existing_things(csms), schemathesis.openapi.from_dict(await csms.api("GET", "/openapi.json"))
    # The key is always ours, so a case that differs only in that header would try nothing.
    schema.config.generation.update(with_security_parameters=False)
    session = requests.Session()
    session.trust_env = False
    checks.load_all_checks()
    wanted = checks.CHECKS.get_by_names(CHECKS)

    def send(case):
        case.body = kept_local(case.body, csms.versions_url)
        if isinstance(case.body, dict):
            case.body.pop("wait", None)
        response = case.call(
            base_url=csms.url, session=session, headers={"Authorization": f"Bearer {API_KEY}"}, timeout=60
        )
        statuses[response.status_code // 100] += 1
        try:
            # 502 and 504 report on a station or a partner.
            assert response.status_code not in (500, 503), "a server error"
            case.validate_response(response, checks=wanted)
        except (AssertionError, FailureGroup) as error:
            found = [str(each)[:500] for each in getattr(error, "exceptions", [error])]
            failures[case.operation.label] = (response.request.url, repr(case.body)[:300], found)

    def exercise(operation):
        modes = st.one_of([operation.as_strategy(mode) for mode in GenerationMode])

        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(modes)
        def run(case):
            send(case)
            if case.path_parameters and (id := things.get(operation.path.split("/")[3])):
                case.path_parameters[operation.path.partition("{")[2].partition("}")[0]] = id
                send(case)

        run()

    operations = [result.ok() for result in schema.get_all_operations()]
    with session:
        for operation in sorted(operations, key=lambda op: op.method.upper() == "DELETE" or "erasure" in op.path):
            await asyncio.to_thread(exercise, operation)
    assert failures == {}
    assert statuses[2] > len(operations) / 2 and statuses[4]
