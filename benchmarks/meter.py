"""CPU per checked, durably stored meter message, beside servers that store nothing."""

from dataclasses import replace

from benchmarks import node, report, servers
from simulators.load.plan import Plan

CHARGERS, MESSAGES, STOCK_MESSAGES, ROUNDS = 200, 250, 40, 3
OCPP_RPC = "ocpp-rpc@2.2.1"
SCRIPT = """
import { RPCServer } from "ocpp-rpc";

const server = new RPCServer({ protocols: ["ocpp1.6", "ocpp2.0.1"], strictMode: true });
const accepted = { status: "Accepted" };
let number = 0;
server.on("client", (client) => {
  const info = client.protocol === "ocpp1.6" ? "idTagInfo" : "idTokenInfo";
  client.handle("BootNotification", () => ({ ...accepted, interval: 90, currentTime: new Date().toISOString() }));
  client.handle("Authorize", () => ({ [info]: accepted }));
  client.handle("StartTransaction", () => ({ transactionId: ++number, idTagInfo: accepted }));
  client.handle(() => ({}));
});
await server.listen(Number(process.argv[2]), "127.0.0.1");
"""


async def microseconds(plan, meter):
    result, cpu = await servers.load(plan, meter.cpu)
    return (cpu["stop"] - cpu["steady"]) / result["meter_values"] * 1e6


async def baseline(plan, server):
    async with server as (port, meter):
        return await microseconds(replace(plan, urls=(f"ws://127.0.0.1:{port}",)), meter)


async def ours_once(plan):
    async with servers.csms() as csms:
        plan = replace(plan, urls=(csms.ws,))
        await servers.register(csms, plan)
        cost = await microseconds(plan, servers.Meter(csms.process.pid))
        if len(await csms.items("/cdrs?limit=1000")) != CHARGERS:
            raise SystemExit("not every session was billed")
    return cost


async def measure(version):
    """The two take turns, and each one's best round counts: a shared machine's speed drifts from minute to minute."""
    plan = Plan(
        urls=("ws://127.0.0.1",), chargers=CHARGERS, versions=(version,), interval=0, messages=MESSAGES, probe=False
    )
    brief = replace(plan, messages=STOCK_MESSAGES)
    rounds = [(await ours_once(plan), await baseline(brief, servers.module("stock"))) for _ in range(ROUNDS)]
    ours, stock = map(min, zip(*rounds, strict=True))
    work = f"CPU per stored meter message, OCPP {version}"
    met = report.row(work, ours, stock, unit="µs", against="stock ocpp", times_better=6)
    try:
        with node.project(SCRIPT, OCPP_RPC) as command:
            report.row(work, ours, await baseline(plan, servers.program(command)), unit="µs", against=OCPP_RPC)
    except node.NodeUnavailableError as reason:
        report.skipped(f"{work}, beside {OCPP_RPC}", str(reason))
    return met


def main():
    """Print the rows, and return 1 if a target is missed."""
    met = [servers.run(measure(version)) for version in ("1.6", "2.0.1")]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
