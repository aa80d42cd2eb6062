"""Real Caddy and nginx on the files in deploy/, with other names, ports and paths."""

import asyncio
import contextlib
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import httpx
import psutil
from cryptography.hazmat.primitives.asymmetric import ec

from csms.features.security.authority import pem
from tests.support.certificates import client_context, other_authority, rsa_key
from tests.support.servers import free_port, missing, until

DEPLOY = Path(__file__).parents[2] / "deploy"
CONSOLE, CHARGERS = "csms.example.com", "localhost"


def replaced(text, changes):
    """Replace all at once, so that no change is made to another's result."""
    assert not [old for old in changes if old not in text]
    return re.sub("|".join(map(re.escape, changes)), lambda old: str(changes[old[0]]), text)


class Proxy:
    """Use it with `async with`. Every log of its is the file `log`."""

    def __init__(self, program, folder, csms):
        self.program = shutil.which(program) or missing(f"{program} is not installed")
        self.folder, self.csms, self.port = folder, csms, free_port()
        self.wss = f"wss://{CHARGERS}:{self.port}"
        self.config, self.log, self.root = folder / "config", folder / "log", folder / "root.pem"
        self.certificates = folder / "certificates"
        self.certificates.mkdir(parents=True)
        authority = other_authority("Operator")
        self.root.write_text(pem(*authority.chain))
        for name, key in {"ec.pem": ec.generate_private_key(ec.SECP256R1()), "rsa.pem": rsa_key()}.items():
            (self.certificates / name).write_bytes(authority.server_identity([CHARGERS, CONSOLE], key))
        self.changes = {
            "ocpp.example.com": CHARGERS,
            "127.0.0.1:8080": csms.url.removeprefix("http://"),
            "127.0.0.1:9000": csms.ws.removeprefix("ws://"),
        }

    async def __aenter__(self):
        words = self._prepare()
        with open(self.log, "ab") as log:
            self.process = subprocess.Popen(words, env={"HOME": str(self.folder)}, stdout=log, stderr=log)
        try:
            await until(self._listens, "the proxy to start", 60)
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_):
        self.process.terminate()
        await until(lambda: self.process.poll() is not None, "the proxy to stop", 60)

    def _listens(self):
        assert self.process.poll() is None, self.log.read_text()
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True

    def tls(self, identity=None):
        return client_context(self.root.read_text(), identity)

    def browser(self, address="127.0.0.1"):
        """A client of the console's host name, which connects from `address`."""

        async def name_the_host(request):
            request.headers["Host"] = request.extensions["sni_hostname"] = CONSOLE

        return httpx.AsyncClient(
            base_url=f"https://127.0.0.1:{self.port}",
            transport=httpx.AsyncHTTPTransport(verify=self.tls(), local_address=address),
            event_hooks={"request": [name_the_host]},
            trust_env=False,
            timeout=60,
        )


class Caddy(Proxy):
    given_certificates = True

    def _prepare(self):
        # It must ask no public CA, and leave the machine's trust store alone.
        options = ["local_certs", "skip_install_trust", f"admin unix/{self.folder}/admin", "default_bind 127.0.0.1"]
        options += [f"http_port {free_port()}", f"https_port {self.port}", "servers {"]
        changes = {"servers {": "\n\t".join(options), ":443": f":{self.port}"}
        if self.given_certificates:
            changes["# load /etc/caddy/certificates"] = f"load {self.certificates}"
        self.config.write_text(replaced((DEPLOY / "Caddyfile").read_text(), self.changes | changes))
        return self._command("run")

    def _command(self, *words):
        return [self.program, *words, "--adapter", "caddyfile", "--config", self.config]

    async def reload(self):
        words = self._command("reload", "--force")
        await asyncio.to_thread(subprocess.run, words, env={"HOME": str(self.folder)}, check=True)


class Nginx(Proxy):
    def _prepare(self):
        kinds = ("client_body", "proxy", "fastcgi", "scgi", "uwsgi")
        changes = {
            "http {": "http {" + "".join(f"{kind}_temp_path {self.folder}/{kind};" for kind in kinds),
            "listen 443": f"listen 127.0.0.1:{self.port}",
            "listen 80": f"listen 127.0.0.1:{free_port()}",
            "/etc/nginx/certificates": self.certificates,
            "/run/nginx.pid": self.folder / "pid",
            "/var/log/nginx/error.log": self.log,
            "/var/log/nginx/access.log": self.log,
        }
        self.config.write_text(replaced((DEPLOY / "nginx.conf").read_text(), self.changes | changes))
        return [self.program, "-c", self.config, "-g", "daemon off;"]

    async def reload(self):
        master = psutil.Process(self.process.pid)
        old = set(master.children())
        master.send_signal(signal.SIGHUP)
        await until(lambda: set(master.children()) - old and not self._serving(old), "new workers to take over")

    @staticmethod
    def _serving(workers):
        with contextlib.suppress(psutil.NoSuchProcess):
            return any(each.is_running() and "shutting down" not in " ".join(each.cmdline()) for each in workers)
        return True
