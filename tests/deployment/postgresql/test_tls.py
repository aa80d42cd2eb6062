"""TLS and passwords, against a server that demands them."""

import traceback
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from sqlalchemy import text

from chassis.errors import UserError
from tests.support.private import Postgres

PASSWORD = "hunter2#?/"
RULES = """local all all trust
hostssl all holder 127.0.0.1/32 cert
hostssl all all 127.0.0.1/32 scram-sha-256
"""
PEM, PKCS8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8


def self_signed(name, password=None):
    """Return a certificate and its key."""
    key, now, day = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC), timedelta(1)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    draft = x509.CertificateBuilder(subject, subject, key.public_key(), 1, now - day, now + day)
    certificate = draft.add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), False).sign(
        key, hashes.SHA256()
    )
    lock = serialization.BestAvailableEncryption(password) if password else serialization.NoEncryption()
    return certificate.public_bytes(PEM).decode(), key.private_bytes(PEM, PKCS8, lock).decode()


async def test_a_url_gets_the_safety_that_it_asks_for(open_database, tmp_path, monkeypatch):
    (root, key), (holder, holder_key) = self_signed("localhost"), self_signed("holder", b"hunter2")
    for name, pem in {"right": root, "wrong": self_signed("localhost")[0], "crt": holder, "key": holder_key}.items():
        (tmp_path / name).write_text(pem)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SSL_CERT_FILE", "wrong")
    files = {"crt": root, "key": key, "ca": holder, "hba": RULES}
    tls = {"ssl": "on", "ssl_cert_file": "../crt", "ssl_key_file": "../key", "ssl_ca_file": "../ca", "hba_file": "hba"}

    async with Postgres(files=files, **tls) as server:
        for user in ("csms", "holder"):
            await server.sql(f"CREATE USER {user} SUPERUSER PASSWORD '{PASSWORD}'")

        def url(query, user=f"csms:{PASSWORD}", host="localhost"):
            return f"postgres://{user}@{host}:{server.port}/postgres?{query}"

        async def is_encrypted(url):
            db = await open_database(url)
            return await db.scalar(text("SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"))

        for accepted in (
            url("ssl=require"),
            url("sslmode=verify-full&sslrootcert=right&gssencmode=disable&keepalives_idle=30"),
            url("sslmode=verify-ca&sslrootcert=right&hostaddr=127.0.0.1", host="elsewhere.invalid"),
            url("sslmode=require&channel_binding=require&sslrootcert=right"),
            url("sslmode=require&sslcert=crt&sslkey=key&sslpassword=hunter2", "holder"),
        ):
            assert await is_encrypted(accepted), accepted
        assert await is_encrypted(url(f"host={server.folder}", host="")) is False

        for refused, why in {
            url("sslmode=verify-full&sslrootcert=wrong"): "certificate is refused",
            url("sslmode=require&sslrootcert=wrong"): "certificate is refused",
            url("sslmode=verify-full&sslrootcert=right", host="127.0.0.1"): "mismatch",
            url("sslrootcert=system"): "certificate is refused",
            url("sslaccept=strict"): "certificate is refused",
            url("sslmode=require&channel_binding=require"): "or remove channel_binding=require",
            url("sslmode=disable&channel_binding=require"): "needs TLS",
            url("sslmode=verify-full"): "add sslrootcert",
            url("sslmode=verify-full&sslrootcert=lost"): "sslrootcert: cannot read the file lost",
            url("sslmode=verify-full&sslrootcert=key"): "must be PEM files",
            url("sslcert=crt&sslkey=key&sslpassword=hunter22", "holder"): "sslpassword must open the key",
            url("sslmode=require", "csms:hunter22"): "password authentication failed",
        }.items():
            with pytest.raises(UserError, match=why) as refusal:
                await open_database(refused)
            assert "hunter2" not in "".join(traceback.format_exception(refusal.value))

        monkeypatch.setenv("SSL_CERT_FILE", "right")
        assert await is_encrypted(url("sslrootcert=system"))
        assert await is_encrypted(url("sslmode=require&channel_binding=require"))
