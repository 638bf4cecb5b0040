import { base64 } from "@scure/base";
import { Keypair, VersionedTransaction } from "@solana/web3.js";
import { hexToBytes } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { expect } from "vitest";
import { listAudit } from "@/lib/audit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import type { Action, WalletRequest } from "@/lib/owners/payload";
import type { Db } from "@/lib/db";
import { platformOf } from "@/lib/ntt/chains";
import { editDeployment } from "@/lib/ntt/file";
import { getProposal } from "@/lib/proposals/store";
import { syncProposal } from "@/lib/proposals/sync";
import type { Leg } from "@/lib/proposals/types";
import type { Sandbox } from "@/sandbox";
import { multisigSigners } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { sendFromKey } from "@/lib/signers/evm/key-signer";
import { createToken, getToken } from "@/lib/tokens/config";
import { setEndpoints } from "@/lib/tokens/endpoints";
import { testApi } from "./api";

/** Does what a wallet would do with a request. */
export async function fulfil(sandbox: Sandbox, signer: SandboxSigner, request: WalletRequest): Promise<string> {
  const account = privateKeyToAccount(signer.evm.privateKey);
  if (request.type === "evm-sign") return account.signTypedData(JSON.parse(request.typedData));
  if (request.type === "evm-send") {
    const { rpcUrl } = sandbox.evm.find(({ chainId }) => chainId === request.chainId)!;
    return sendFromKey(account, rpcUrl, request);
  }
  const transaction = VersionedTransaction.deserialize(base64.decode(request.transaction));
  transaction.sign([Keypair.fromSeed(hexToBytes(signer.solana.seed))]);
  return base64.encode(transaction.serialize());
}

/** Takes a snapshot of every chain, and gives the function that returns to it. */
export async function snapshotChains({ evm, solana }: Sandbox) {
  const chains: any[] = [...evm, ...(solana ? [solana] : [])];
  const snapshots = await Promise.all(chains.map((chain) => chain.snapshot()));
  return () => Promise.all(chains.map((chain, i) => chain.revert(snapshots[i])));
}

/** Imports the sandbox's token into a console, and drives its proposals through the HTTP API as an admin. */
export async function driveConsole(
  db: Db,
  sandbox: Sandbox,
  { name = "DEMO", text = sandbox.deployment, overrides = sandbox.overrides } = {},
) {
  const { slug } = await createToken(db, { name, text, overrides, actor: { type: "system" } });
  const admin = await testApi(db).as("admin");

  /** Edits the config. Keys are dotted paths below `chains`, or from the root if they start with `console.`. */
  async function edit(edits: Record<string, unknown>) {
    const list = Object.entries(edits).map(([key, value]) => ({
      path: (key.startsWith("console.") ? key : `chains.${key}`).split("."),
      value,
    }));
    const saved = await admin.put(`/api/tokens/${slug}/config`, {
      text: editDeployment((await getToken(db, slug)).text, list),
    });
    expect(saved.body.errors).toBeUndefined();
  }

  async function tryPropose(edits: Record<string, unknown> = {}, details: object = {}) {
    await edit(edits);
    return admin.post(`/api/tokens/${slug}/proposals`, { title: "A change", reason: "A test needs it.", ...details });
  }

  async function propose(edits: Record<string, unknown> = {}, details: object = {}) {
    const { body } = await tryPropose(edits, details);
    expect(body.errors).toBeUndefined();
    return getProposal(db, body.proposal.id);
  }

  const pathOf = (leg: Leg) => `/api/proposals/${leg.proposalId}/legs/${leg.id}`;
  const latest = async (leg: Leg) => (await getProposal(db, leg.proposalId)).legs.find(({ id }) => id === leg.id)!;
  const prepare = (leg: Leg, action: Action, signer: SandboxSigner) =>
    admin.post(`${pathOf(leg)}/prepare`, { action, address: signer[platformOf(leg.chain)!].address });

  /** Takes one action as the page would, and gives the leg afterwards. */
  async function act(leg: Leg, action: Action, signer: SandboxSigner = multisigSigners[0]) {
    const { body: request } = await prepare(leg, action, signer);
    expect(request.errors).toBeUndefined();
    const { payload, progress } = await latest(leg);
    expect(payloadCodecOf(payload).check({ payload, action, request, index: progress.tracking.index })).toEqual([]);
    const submitted = await admin.post(`${pathOf(leg)}/submit`, {
      action,
      result: await fulfil(sandbox, signer, request),
    });
    expect(submitted.body.errors).toBeUndefined();
    return latest(leg);
  }

  /** Has two signers approve a Safe or Squads leg. */
  async function approve(leg: Leg) {
    const onSafe = leg.payload.authority === "safe";
    await act(leg, onSafe ? "sign" : "create", multisigSigners[0]);
    return act(leg, onSafe ? "sign" : "approve", multisigSigners[1]);
  }

  async function addHelper(leg: Leg, offer: object, address?: string) {
    const { body } = await admin.post(`${pathOf(leg)}/helpers`, { offer, address });
    expect(body.errors).toBeUndefined();
    return (await getProposal(db, leg.proposalId)).legs.at(-1)!;
  }

  return {
    /** Points a chain at another chain's node, which the API would refuse. */
    misroute: (chain: string, url: string) =>
      db.$transaction((tx) =>
        setEndpoints(tx, { network: "Testnet", overrides: { [chain]: { rpc: [url] } }, actor: { type: "system" } }),
      ),
    ...{ slug, admin, edit, propose, tryPropose, prepare, act, approve, addHelper, pathOf, latest },
    carry: async (leg: Leg) => act(await approve(leg), "execute"),
    sync: (id: number) => syncProposal(db, id),
    /** The token against its chains, read now. */
    async status() {
      await admin.post(`/api/tokens/${slug}/refresh`);
      return (await admin.get(`/api/tokens/${slug}`)).body;
    },
    /** A proposal's audit entries, oldest first. */
    story: async (proposal: number) => (await listAudit(db, { proposal, limit: 500 })).entries.reverse(),
  };
}

export type DrivenConsole = Awaited<ReturnType<typeof driveConsole>>;
