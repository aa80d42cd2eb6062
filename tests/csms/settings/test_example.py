"""config/csms.toml names every setting, and shows each default as it is."""

import re
import tomllib
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from csms.settings import Settings, load_settings

EXAMPLE = Path(__file__).parents[3] / "config" / "csms.toml"
UNCOMMENTED = re.sub(r"^# (?=\w+ = |\[+[\w.]+\]+$)", "", EXAMPLE.read_text(), flags=re.MULTILINE)


def section_of(kind):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return kind
    return next(filter(None, map(section_of, get_args(kind))), None)


def faults(model, written, loaded, above=""):
    for name, field in model.model_fields.items():
        if name not in written:
            yield f"{above}{name} is missing"
        elif section := section_of(field.annotation):
            inner = written[name], getattr(loaded, name)
            inner = [each[0] for each in inner] if isinstance(inner[0], list) else inner
            yield from faults(section, *inner, f"{above}{name}.")
        elif not field.is_required() and field.get_default(call_default_factory=True) not in (
            None,
            getattr(loaded, name),
        ):
            yield f"{above}{name} is not shown with its default"


def test_it_has_every_setting_with_its_default():
    written = tomllib.loads(UNCOMMENTED)
    assert list(faults(Settings, written, Settings.model_validate(_usable(written)))) == []


def _usable(written):
    # The header is the one example that needs another setting to differ from its default.
    return written | {"ocpp": written["ocpp"] | {"client_cert_header": None}}


def test_as_it_stands_it_changes_no_default():
    settings = load_settings(EXAMPLE)
    assert settings.storage.data_dir == EXAMPLE.parent / "data"
    assert settings.model_copy(update={"storage": Settings().storage}) == Settings()
