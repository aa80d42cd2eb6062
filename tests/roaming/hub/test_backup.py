"""`csms-hub backup` and `csms-hub restore`."""

import shutil

import pytest

from chassis.settings import load
from roaming.hub.cli import main
from roaming.hub.settings import ENV_PREFIX, Settings
from tests.support.backups import passphrase, run, write_settings  # noqa: F401
from tests.support.hub import Hub, entry, self_signed


@pytest.mark.usefixtures("passphrase")
async def test_a_hub_comes_back_from_its_backup_alone(tmp_path):
    (machine := tmp_path / "machine").mkdir()
    hub, config = Hub(machine), machine / "hub.toml"
    tls = self_signed(machine)
    write_settings(config, **hub.sections | {"storage": {"data_dir": "hub"}, "ocpp": tls})
    async with hub:
        await (await hub.member("NL-ONE", "hub")).publish(entry("04A1B2C3"))
        await run(main, "backup", tmp_path / "saved", "--config", config)
        members = await run(main, "members", "--json", "--config", config)
    certificate = (machine / "hub.crt").read_bytes()
    shutil.rmtree(machine)

    assert "is whole" in await run(main, "restore", tmp_path / "saved", "--check")
    assert "csms-hub serve --config" in await run(main, "restore", tmp_path / "saved", "--config", config)
    assert '"tokens": 1' in members and await run(main, "members", "--json", "--config", config) == members
    assert load(Settings, config, ENV_PREFIX).ocpp.tls_cert.read_bytes() == certificate
