"""CPU per OPRF step, beside one ECDH in OpenSSL and beside @noble/curves."""

import json

from cryptography.hazmat.primitives.asymmetric import ec

from benchmarks import node, report
from roaming.oprf import Key, blind

NOBLE = "@noble/curves@2.0.1"
SCRIPT = """
import { p256_oprf } from "@noble/curves/nist.js";

const [key, element] = process.argv.slice(2).map((hex) => Uint8Array.from(Buffer.from(hex, "hex")));
const calls = 20;
let answer, best = Infinity;
for (let round = 0; round < 15; round++) {
  const start = process.cpuUsage();
  for (let call = 0; call < calls; call++) answer = p256_oprf.oprf.blindEvaluate(key, element);
  const { user, system } = process.cpuUsage(start);
  best = Math.min(best, (user + system) / calls);
}
console.log(JSON.stringify({ microseconds: best, answer: Buffer.from(answer).toString("hex") }));
"""


def main() -> int:
    """Print the rows, and return 1 if a target is missed."""
    key, mac = Key.generate(), bytes.fromhex("020000000001")
    blinding = blind(mac)
    answer = key.evaluate_blinded(blinding.element)
    private, public = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1()).public_key()
    ecdh, evaluation, finalizing, hiding = report.cpu_microseconds(
        lambda: private.exchange(ec.ECDH(), public),
        lambda: key.evaluate_blinded(blinding.element),
        lambda: blinding.finalize(answer),
        lambda: blind(mac),
    )
    met = report.row("OPRF evaluation", evaluation, ecdh, unit="µs", against="one ECDH", at_most=3.5)
    report.row("OPRF finalize, once per eMSP", finalizing, ecdh, unit="µs", against="one ECDH")
    report.row("OPRF blind, once per decision", hiding, ecdh, unit="µs", against="one ECDH")
    try:
        noble = json.loads(node.run(SCRIPT, NOBLE, arguments=(key.to_bytes().hex(), blinding.element.hex())))
    except node.NodeUnavailableError as reason:
        report.skipped(f"OPRF evaluation beside {NOBLE}", str(reason))
    else:
        if noble["answer"] != answer.hex():
            raise SystemExit(f"{NOBLE} gives another answer for the same key and element")
        met &= report.row(
            "OPRF evaluation", evaluation, noble["microseconds"], unit="µs", against=NOBLE, times_better=10
        )
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
