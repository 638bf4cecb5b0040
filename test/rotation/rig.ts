import { ed25519 } from "@noble/curves/ed25519";
import { hexToBytes, stringToBytes, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, expect } from "vitest";
import { CAUSE_NAMES } from "@/lib/alerts/alert";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { alertsFromAudit } from "@/lib/alerts/from-audit";
import { pollChain } from "@/lib/monitor/poll";
import { getProposal } from "@/lib/proposals/store";
import type { Proposal } from "@/lib/proposals/types";
import { listTokens } from "@/lib/tokens/config";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { multisigSigners, sandboxSigner } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { signingIn } from "../auth/wallets";
import { app, db, ok, useConsole } from "../pause/console-support";
import { sandbox } from "../pause/support";
import { startReceiver } from "../support/alert-receiver";
import { testApi } from "../support/api";

export const [one, two, three] = multisigSigners;
export const [four, five] = [sandboxSigner("Signer 4"), sandboxSigner("Signer 5")];
export const keysOf = ({ evm, solana }: SandboxSigner) => [evm.address, solana.address];
export const swap = (from: SandboxSigner, to: SandboxSigner) =>
  keysOf(from).map((key, i) => ({ from: key, to: keysOf(to)[i] }));
export const onSafe = (safe: any, name: string, ...args: unknown[]) =>
  callTo(safe, safeArtifact("1.4.1", "singleton"), name, args);

let receiver: Awaited<ReturnType<typeof startReceiver>>;

/** The pause tests' console, watching its chains from the start of each test, with a webhook that hears everything. */
export function useWatchingConsole() {
  useConsole();
  beforeAll(async () => {
    receiver = await startReceiver();
    await ok(
      app.admin.post("/api/alert-channels", { name: "All", kind: "webhook", url: receiver.url, causes: CAUSE_NAMES }),
    );
  });
  beforeEach(async () => {
    await db.$executeRaw`TRUNCATE "WatchBaseline", "UnexplainedChange"`;
    await db.seenChange.deleteMany();
    await poll(1);
    await alerts();
  });
  afterAll(() => receiver?.stop());
}

/** A change is seen at one poll, and judged at the next. */
export async function poll(times = 2) {
  for (let i = 0; i < times; i++) {
    for (const token of await listTokens(db)) {
      await Promise.all(token.deployment.chains.map(({ chain }) => pollChain(db, token, chain)));
    }
  }
}

/** What the webhook has heard since the last call. */
export async function alerts(): Promise<any[]> {
  await alertsFromAudit(db);
  await deliverAlerts(db);
  return receiver.taken.splice(0).map(({ body }) => body);
}

export const preview = async (fields: object) =>
  (await app.admin.post(`/api/tokens/${app.slug}/actions/preview`, { action: { type: "signers", ...fields } })).body;

export async function propose(fields: object, client = app.admin) {
  const body = { action: { type: "signers", ...fields }, title: "Signers", reason: "A test needs it." };
  return getProposal(db, (await ok(client.post(`/api/tokens/${app.slug}/actions`, body))).proposal.id);
}

export async function carry({ id, legs }: Proposal) {
  for (const leg of legs) await app.carry(leg);
  expect(await getProposal(db, id)).toMatchObject({ status: "executed", open: false });
}

/** Each Safe's owners and threshold, from the chains themselves. */
export function safes() {
  const { abi } = safeArtifact("1.4.1", "singleton");
  const all = sandbox.evm.flatMap(({ client, ownerSafe, pauserSafe }) =>
    [ownerSafe, pauserSafe].map(async (address) => ({
      owners: await client.readContract({ address, abi, functionName: "getOwners" }),
      threshold: Number(await client.readContract({ address, abi, functionName: "getThreshold" })),
    })),
  );
  return Promise.all(all);
}

export const table = () => ok(app.admin.get(`/api/tokens/${app.slug}/signers`));

export function signIn({ evm, solana }: SandboxSigner, platform: "evm" | "solana") {
  const sign = async (message: string) =>
    platform === "evm"
      ? privateKeyToAccount(evm.privateKey).signMessage({ message })
      : toHex(ed25519.sign(stringToBytes(message), hexToBytes(solana.seed)));
  return signingIn(() => testApi(db)).signIn({ platform, address: { evm, solana }[platform].address, sign });
}
