import { readFileSync } from "node:fs";
import solc from "solc";
import { parseUnits, zeroAddress, type Hex } from "viem";
import { afterAll, expect, it } from "vitest";
import { holderSummary } from "@/components/overview/holder-summary";
import { ownerKinds } from "@/lib/owners/kinds";
import { wrappers } from "@/lib/owners/wrappers";
import { openKit, parseKit } from "@/lib/pause/kit";
import { stateOf } from "@/lib/ntt/state";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import {
  app,
  arm,
  db,
  pressAll,
  responder,
  sendFromWallet,
  tick,
  useConsole,
  viewOf,
} from "../../pause/console-support";
import { eventually, isPaused, sepolia } from "../../pause/support";
import { managerCall, readManager } from "../../support/evm";
import { relayKind, relayWrapper } from "./kind";

// The two lines that a real kind adds to the tables. Nothing else outside this folder knows of a relay.
Object.assign(ownerKinds, { relay: relayKind });
Object.assign(wrappers, { relay: relayWrapper });
afterAll(() => [ownerKinds, wrappers].forEach((table) => Reflect.deleteProperty(table, "relay")));

useConsole();

const input = {
  language: "Solidity",
  sources: { "Relay.sol": { content: readFileSync(new URL("Relay.sol", import.meta.url), "utf8") } },
  settings: { evmVersion: "istanbul", outputSelection: { "*": { "*": ["abi", "evm.bytecode.object"] } } },
};
const { abi, evm } = JSON.parse(solc.compile(JSON.stringify(input))).contracts["Relay.sol"].Relay;

/** Makes a relay for `operator` the owner of the manager, which is left with no pauser. */
async function relayFor(operator: Hex): Promise<Hex> {
  const relay = await sepolia.deploy({ abi, bytecode: `0x${evm.bytecode.object}` }, [operator]);
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferPauserCapability", zeroAddress));
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", relay));
  await app.edit({ "Sepolia.owner": relay, "Sepolia.pauser": undefined });
  await tick();
  return relay;
}

it("reads, proposes, executes and pauses through a relay that wraps a proxy that wraps a Safe", async () => {
  const proxy = await sepolia.deploy(ownArtifacts.OwnerProxy, [sepolia.ownerSafe]);
  const relay = await relayFor(proxy);
  const state = stateOf((await loadObservation(db, await getToken(db, app.slug))).readings, "Sepolia")!;
  expect(state.controllers[relay]).toMatchObject({ kind: "relay", operator: proxy });
  expect(holderSummary(state, relay)).toBe("Safe, 2 of 3, through an owner proxy and a relay");

  const { id, legs } = await app.propose({ "Sepolia.limits.outbound": "500.0" });
  expect(legs).toMatchObject([
    { sender: relay, payload: { address: sepolia.ownerSafe }, simulation: { outcome: "passed" } },
  ]);
  await app.carry(legs[0]);
  expect(await app.sync(id)).toMatchObject({ status: "executed" });
  expect(await readManager(sepolia, "getCurrentOutboundCapacity")).toBe(parseUnits("500", 18));

  await tick();
  await arm("Sepolia");
  expect(viewOf("Sepolia").readiness.status).toBe("ready");
  const passphrase = "a long enough passphrase";
  const kit = await openKit(parseKit((await responder.post("/api/emergency/kit", { passphrase })).text), passphrase);
  expect(kit.targets.flatMap(({ safePauses }) => safePauses)).toMatchObject([{ via: `relay:${relay},${proxy}` }]);
  await pressAll();
  await eventually(() => isPaused("Sepolia")).toBe(true);
});

it.each(["a key", "a 1-of-2 Safe"])("lets one wallet pause through a relay for %s", async (operator) => {
  const owners = [deployer.evm.address, multisigSigners[0].evm.address];
  await relayFor(operator === "a key" ? owners[0] : await sepolia.deploySafe({ owners, threshold: 1 }));
  expect(viewOf("Sepolia").wallets).toContain(deployer.evm.address);
  await pressAll();
  await sendFromWallet("Sepolia", deployer);
  await eventually(() => isPaused("Sepolia")).toBe(true);
});
