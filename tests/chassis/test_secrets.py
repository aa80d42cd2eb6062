import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from chassis import keys
from chassis.credentials import hash_password, verify_password
from chassis.errors import UserError
from chassis.settings import HttpSettings, StorageSettings


def test_racing_starts_agree_on_one_private_key(tmp_path):
    path = tmp_path / "data" / "keys" / "oprf.key"
    with ThreadPoolExecutor(8) as pool:
        made = set(pool.map(lambda _: keys.load_or_create(path, lambda: os.urandom(32)), range(8)))
    assert made == {keys.load(path)}
    assert os.listdir(path.parent) == ["oprf.key"]
    assert [entry.stat().st_mode & 0o777 for entry in (path, path.parent, path.parent.parent)] == [0o600, 0o700, 0o700]


def test_an_emptied_key_is_not_replaced(tmp_path):
    (path := tmp_path / "key").touch()
    with pytest.raises(UserError, match="is empty"):
        keys.load_or_create(path, lambda: b"new")


def test_the_api_key_is_made_once_unless_it_is_set(tmp_path):
    storage = StorageSettings(data_dir=tmp_path)
    assert keys.api_key(HttpSettings(api_key="x" * 16), storage) == "x" * 16
    assert not os.listdir(tmp_path)
    assert keys.api_key(HttpSettings(), storage) == keys.api_key(HttpSettings(), storage, create=False)


async def test_a_password_is_verified_by_its_hash():
    stored = await hash_password(b"right")
    assert stored.startswith("$argon2id$") and await verify_password(stored, b"right")
    assert not await verify_password(stored, b"wrong") and not await verify_password("not a hash", b"right")
