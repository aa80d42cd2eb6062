import pytest
from hypothesis import given
from hypothesis import strategies as st

from csms.store.station_passwords import StationPasswords

passwords = StationPasswords(b"k" * 32)
KEY = "00ff3a80c1d2e3f405162738495a6b7c8d9eafb0"


@given(st.text(min_size=1), st.binary())
def test_only_the_password_verifies(password, more):
    stored = passwords.hash(password)
    assert passwords.verify(stored, password.encode())
    assert not passwords.verify(stored, password.encode() + b"!" + more)
    assert not passwords.verify(stored, b"")


@pytest.mark.parametrize("offered", [bytes.fromhex(KEY), KEY.encode(), KEY.upper().encode()])
def test_a_binary_key_verifies_as_bytes_and_as_hex(offered):
    assert passwords.verify(passwords.hash(KEY), offered)
    assert passwords.verify(passwords.hash(KEY.upper()), offered)


@pytest.mark.parametrize("password", ["twenty:characters-ok", "ab" * 16, "short"])
def test_a_text_password_verifies_in_hex(password):
    assert passwords.verify(passwords.hash(password), password.encode().hex().upper().encode())


def test_a_hash_is_salted_and_useless_without_the_key():
    stored = passwords.hash("correct-horse-battery")
    assert stored != passwords.hash("correct-horse-battery")
    assert not StationPasswords(b"x" * 32).verify(stored, b"correct-horse-battery")


@pytest.mark.parametrize("stored", ["", "$", "hmac-sha256$$", "é$é"])
def test_a_damaged_hash_verifies_nothing(stored):
    assert not passwords.verify(stored, b"")
