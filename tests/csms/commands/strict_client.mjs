// A charger on ocpp-rpc in strict mode, which checks every frame in both directions against its own schemas.
// Each line of input is [action, payload] to send; each line of output is what came of it.
import { createInterface } from "node:readline";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { RPCClient, createValidator } from "ocpp-rpc";

const [endpoint, identity, protocol, answersFile] = process.argv.slice(2);
const answers = JSON.parse(readFileSync(answersFile, "utf8"));
// The library ships its 2.1 schemas under other ids than the ones that it looks up.
const renamed = createRequire(import.meta.url)("ocpp-rpc/lib/schemas/ocpp2_1.json").map((schema) => ({
  ...schema,
  $id: schema.$id.replace(/Request$/, ".req").replace(/Response$/, ".conf"),
}));
const strictModeValidators = protocol === "ocpp2.1" ? [createValidator(protocol, renamed)] : [];
const strict = { strictMode: true, strictModeValidators };
const client = new RPCClient({ endpoint, identity, protocols: [protocol], reconnect: false, ...strict });
const faults = [];
client.on("strictValidationFailure", ({ method, error }) => faults.push(`${method}: ${error.message}`));
client.on("badMessage", ({ error }) => faults.push(error.message));
client.handle(({ method }) => answers[method]);

await client.connect();
for await (const line of createInterface({ input: process.stdin })) {
  const answer = await client.call(...JSON.parse(line)).catch((error) => void faults.push(error.message));
  console.log(JSON.stringify({ answer, faults }));
}
await client.close();
