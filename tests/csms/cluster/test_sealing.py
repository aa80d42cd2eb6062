import secrets

import pytest
from pydantic import ValidationError

from csms.cluster.sealing import Sealer
from csms.settings.cluster import ClusterSettings

KEY, TEXT = secrets.token_bytes(), b"overheard " * 50


def parts_of(text=TEXT):
    return list(Sealer(KEY, 1000).seal("call", text, 200))


def opened(parts, purpose="call", key=KEY, largest=1000):
    sealer = Sealer(key, largest)
    return [text for part in parts if (text := sealer.unseal(purpose, part))]


def test_messages_whose_parts_are_interleaved_come_out_whole():
    mixed = [part for pair in zip(parts_of(), parts_of(TEXT.upper()), strict=True) for part in pair]
    assert opened(mixed) == [TEXT, TEXT.upper()]
    assert all(len(part) <= 200 and b"overheard" not in part for part in mixed)


def test_nothing_comes_of_parts_that_are_lost_swapped_foreign_or_too_many():
    first, second, *rest = parts = parts_of()
    assert opened([first, *rest]) == opened([second, first, *rest]) == opened([first, parts_of()[1], *rest]) == []
    assert opened(parts, purpose="ping") == opened(parts, key=secrets.token_bytes()) == opened(parts, largest=499) == []
    assert opened([first, *(parts_of()[0] for _ in range(64)), second, *rest]) == []


@pytest.mark.parametrize("login", ["u:s3cret/x", "s3cret/x", "s3cret:1#x", "s3cret?x", "u:s3cret,x", "u:s3cret x"])
def test_a_secret_that_needs_encoding_is_refused_and_not_shown(login):
    with pytest.raises(ValidationError, match="percent-encoded") as error:
        ClusterSettings(nats_url=f"nats://{login}@127.0.0.1:4222")
    assert "s3cret" not in str(error.value)
