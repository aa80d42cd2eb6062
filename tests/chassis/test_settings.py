import codecs
import os

import pytest
from pydantic import SecretStr

from chassis.encodings import UNICODE
from chassis.errors import UserError
from chassis.settings import Address, HttpSettings, LogSettings, OperatorSettings, Section, StorageSettings, load


class Partner(Section):
    id: str
    token: SecretStr
    tags: tuple[str, ...] = ()


class Hub(Section):
    url: str
    timeout: float = 5


class Settings(Section):
    operator: OperatorSettings = OperatorSettings()
    storage: StorageSettings = StorageSettings()
    http: HttpSettings = HttpSettings(listen="127.0.0.1:8081")
    log: LogSettings = LogSettings()
    emsp: tuple[Partner, ...] = ()
    hub: Hub | None = None


@pytest.fixture
def read(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("CSMS_")]:
        monkeypatch.delenv(name)

    def read(content="", prefix="CSMS_", **variables):
        path = tmp_path / "csms.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return load(Settings, path, prefix)

    return read


def test_defaults_hold_and_paths_start_at_the_file(read, tmp_path):
    settings = read('[http]\npublic_url = "https://csms.example/"')
    assert settings.operator.party == "NL-CPO"
    assert settings.storage.database_url("csms") == f"sqlite:///{tmp_path}/data/csms.db"
    assert (settings.http.listen, settings.http.base_url) == (Address("127.0.0.1", 8081), "https://csms.example")
    assert read('[http]\nlisten = "[::]:80"').http.base_url == "http://[::1]:80"


def test_the_environment_overrides_the_file(read):
    settings = read(
        '[log]\nlevel = "error"\n[[emsp]]\nid = "a"',
        CSMS_LOG__LEVEL="DEBUG",
        CSMS_HTTP__API_KEY="1234567890123456",
        CSMS_EMSP__0__TOKEN="[secret",
        CSMS_EMSP__0__TAGS="x, y",
        CSMS_EMSP__1='{"id": "b", "token": "t"}',
    )
    assert (settings.log.level, settings.http.api_key.get_secret_value()) == ("debug", "1234567890123456")
    assert [(p.id, p.token.get_secret_value(), p.tags) for p in settings.emsp] == [
        ("a", "[secret", ("x", "y")),
        ("b", "t", ()),
    ]


def test_each_command_reads_only_its_own_variables(read):
    variables = {
        "CSMS_HUB__URL": "ws://h",
        "CSMS_HUB_LOG__LEVEL": "error",
        "CSMS_EMSP_OPRF__KEY": "k",
        "CSMS_PORT": "1",
    }
    csms, hub = read(**variables), read(prefix="CSMS_HUB_")
    assert (csms.hub.url, csms.log.level) == ("ws://h", "info")
    assert (hub.hub, hub.log.level) == (None, "error")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[http]\napikey = "hunter2"', "http.apikey: unknown setting; did you mean api_key?"),
        ("[htpp]\nx = 1", "htpp: unknown setting; did you mean http?"),
        ('[hub]\nurl = "ws://h"\ntimeout = true', "hub.timeout: expected a number, not true"),
        ('data_dir = "x"', "did you mean storage.data_dir?"),
        ('[http]\nlisten = "localhost:99999"', 'not "localhost:99999"'),
        ('[http]\napi_key = "hunter2"', "http.api_key: expected at least 16"),
        ('[storage]\nurl = "mysql://me:hunter2@host"', "storage.url: expected a URL"),
        ('[[emsp]]\ntoken = "hunter2"', "emsp.id (entry 1): this setting is required"),
        ('[emsp]\ntoken = "hunter2"', "write [[emsp]]"),
        ('http = "hunter2"', "expected a section, written [http]"),
        ("[http]\napi_key = “hunter2”", "line 2, column 11). Use straight quotes"),
        ('[storage]\ndata_dir = "C:\\Users"', "'single quotes'"),
        (b'[operator]\nname = "Caf\xe9"', "line 2 is not UTF-8"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a." * 200 + "a = 1", "over 100 dots"),
    ],
    ids=range(15),
)
def test_an_error_names_the_cause_and_quotes_no_secret(read, content, message):
    with pytest.raises(UserError) as error:
        read(content)
    assert message in str(error.value) and "csms.toml" in str(error.value)
    assert "hunter2" not in str(error.value)


def test_a_wrong_variable_is_named(read):
    with pytest.raises(UserError, match=r"^CSMS_HTPP__LISTEN: htpp: unknown setting; did you mean http"):
        read(CSMS_HTPP__LISTEN="x")


def test_a_missing_file_is_an_error(tmp_path):
    with pytest.raises(UserError, match=r"cannot read the settings file .*absent\.toml"):
        load(Settings, tmp_path / "absent.toml", "CSMS_")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("bom", "encoding"), [(codecs.BOM_UTF16_BE, "utf-16-be"), *((b"", each) for each in UNICODE)])
def test_files_are_read_as_editors_save_them(read, bom, encoding, newline):
    assert read(bom + f'[operator]{newline}name = "Café"{newline}'.encode(encoding)).operator.name == "Café"
