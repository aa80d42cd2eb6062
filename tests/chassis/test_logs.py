import json
import logging
import sys

import pytest
import structlog

from chassis import logs
from chassis.settings import LogSettings

MAC = "A4:53:EE:12:34:56"


@pytest.fixture(autouse=True)
def _restore(monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    yield
    logs.configure(LogSettings())


@pytest.mark.parametrize("format", ["console", "json"])
def test_no_mac_or_secret_gets_into_the_log(capsys, format):
    logs.configure(LogSettings(level="debug", format=format))
    log, only_a_local = structlog.get_logger(), "hunter" + "2"
    log.debug(f"saw {MAC}", nested={MAC: ["\n" + MAC.replace(":", "")]}, password=only_a_local)
    log.info("connecting", url=f"postgresql://me:{only_a_local}@host/db")
    try:
        raise ValueError(MAC)
    except ValueError:
        log.exception("failed")
        logging.getLogger("library").error("frame %s", MAC, exc_info=True)
    logging.getLogger("library").info("chatter")
    text = capsys.readouterr().err
    assert text.count("Traceback") == 2 and "saw" in text and "host/db" in text
    assert not [word for word in ("12:34:56", "EE123456", "hunter2", "chatter") if word in text]
    if format == "json":
        assert [json.loads(line)["level"] for line in text.splitlines()] == ["debug", "info", "error", "error"]


def test_a_logger_in_use_follows_the_level(capsys):
    log = structlog.get_logger()
    for level in ("debug", "info", "debug"):
        logs.configure(LogSettings(level=level))
        log.debug("detail")
        assert ("detail" in capsys.readouterr().err) == (level == "debug")


def test_text_from_outside_cannot_forge_a_line(capsys):
    logs.configure(LogSettings())
    structlog.get_logger().info("boot", vendor="x\nerror forged\x1b[2J")
    [line] = capsys.readouterr().err.splitlines()
    assert "\x1b" not in line
