"""What the files in deploy/ must agree on with the code, the docs and each other. tests/deployment runs them."""

import re
import textwrap

from chassis.web.server import IDLE_SECONDS
from csms.settings import Settings
from tests.support.proxies import DEPLOY

GOOGLE_IDLE_SECONDS = 600


def seconds(file, directive):
    found = re.findall(rf"{directive}\s*(\d+)([sm]?)\b", (DEPLOY / file).read_text())
    assert found
    return [int(number) * (60 if unit == "m" else 1) for number, unit in found]


def test_proxies_close_an_idle_connection_before_we_do():
    theirs = [*seconds("Caddyfile", "keepalive"), *seconds("nginx.conf", "keepalive_timeout"), GOOGLE_IDLE_SECONDS]
    assert max(theirs) < IDLE_SECONDS


def test_nginx_waits_longer_than_a_charger_is_silent():
    ocpp = Settings().ocpp
    assert min(seconds("nginx.conf", "proxy_read_timeout")) > max(ocpp.heartbeat, ocpp.dead_after, ocpp.call_timeout)


def test_a_stopping_node_has_time_to_shed_its_chargers():
    allowed = [*seconds("csms.service", "TimeoutStopSec="), *seconds("compose.yaml", "stop_grace_period:")]
    assert min(allowed) > Settings().cluster.drain


def test_the_docs_quote_nginx_as_it_is_tested():
    docs = "".join(page.read_text() for page in (DEPLOY.parent / "docs").glob("*.md"))
    [quoted] = re.findall(r"```nginx\n(.*?)```", docs, re.DOTALL)
    assert textwrap.indent(quoted, " " * 8) in (DEPLOY / "nginx.conf").read_text()
