"""storage.url, as people and hosting services write it."""

import pytest

from chassis.database import urls
from chassis.errors import UserError


@pytest.mark.parametrize(
    "password",
    ["a#b", "a?b", "a/b", "a:b", "12/ab?x=1", "5432", "a?sslmode=b", "a@b", "a b&c", "[a]", "a+b", "é", "5%"],
)
@pytest.mark.parametrize("user", ["me", "me@azure"])
def test_a_password_may_be_typed_as_it_is(user, password):
    url = urls.parse(f"postgresql://{user}:{password}@db:5433/csms?sslmode=require")
    assert (url.password, url.hosts) == (password, (("db", "5433"),))
    assert url.parameters == {"user": user, "dbname": "csms", "sslmode": "require"}


@pytest.mark.parametrize(
    ("given", "shown", "parameters"),
    [
        ("/csms", "/csms", {}),
        ("db/a%20b?ssl=verify_full", "db/a b", {"sslmode": "verify-full"}),
        ("db?ssl=true&database=d", "db/d", {"sslmode": "require"}),
        ("me:hunter2@[::1]:5433/d?sslpassword=hunter2", "me@[::1]:5433/d", {}),
        ("db:5432/d?user=me@azure&password=hunter2", "me@azure@db:5432/d", {}),
        ("me@db:5432/d?application_name=a@b", "me@db:5432/d", {"application_name": "a@b"}),
        ("me:hunter2@/d?host=/cloudsql/p:r:i", "me@/cloudsql/p:r:i/d", {}),
        ("%2Frun%2Fpg:5433", "/run/pg:5433/", {}),
        ("localhost:5433?host=/run/pg", "/run/pg:5433/", {}),
        ("a:1,[::2]:2,c", "a:1,[::2]:2,c/", {}),
        ("?host=a:1&host=b:2", "a:1,b:2/", {}),
        ("?host=a,::1&port=7", "a:7,[::1]:7/", {}),
        ("db?schema=public&pgbouncer=true&connection_limit=1&supa=base-pooler.x&sslmode=", "db/", {}),
        ("db?dsn=postgres://x%3Fsslcert%3Dc&direct_tls=true", "db/", {"sslcert": "c", "sslnegotiation": "direct"}),
        ("db?schema=ev&options=endpoint%3Dep-1", "db/", {"options": 'endpoint=ep-1 -c search_path="ev"'}),
    ],
)
def test_a_url_is_taken_apart_and_shown_without_its_secrets(given, shown, parameters):
    url = urls.parse(f"postgres://{given}")
    assert str(url) == f"postgresql://{shown}"
    assert {name: value for name, value in url.parameters.items() if name not in ("user", "dbname")} == parameters
    assert "hunter2" not in repr(url)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("db/d?sslmod=require", "did you mean sslmode"),
        ("db/d?colour=red", "unknown parameter 'colour'"),
        ("db/d?sslmode=hunter2", "sslmode can only be disable or allow"),
        ("db/d?connect_timeout=soon", "connect_timeout can only be a number"),
        ("db/d?gssencmode=require", "gssencmode can only be disable or prefer"),
        ("db/d?require_auth=scram-sha-256", "cannot honour require_auth"),
        ("db/d?target_session_attrs=standby", "target_session_attrs can only be"),
        ("db/d?sslrootcert=system&sslmode=require", "needs sslmode=verify-full"),
        ("db/d?password=a&hunter2", "%26"),
        ("db/d?password=a&hunter2=b", "%26"),
        ("me:hunter2/d", "is not a URL"),
        ("db:70000/d", "a port is a number"),
        ("a,b,c/d?port=1,2", "one for each host"),
        ("me:a@b?hunter2=@db/d", "%40"),
    ],
)
def test_a_refusal_names_the_cause_and_no_secret(given, message):
    with pytest.raises(UserError, match=message) as refusal:
        urls.parse(f"postgresql://{given}")
    assert "hunter2" not in str(refusal.value)
