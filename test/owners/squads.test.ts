import { Keypair, PublicKey, SystemProgram, TransactionInstruction } from "@solana/web3.js";
import { generated } from "@sqds/multisig";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { openPayload, payloadCodecOf } from "@/lib/owners/codecs";
import { driverOf } from "@/lib/owners/drivers";
import { keyDriver } from "@/lib/owners/key/driver";
import type { Action } from "@/lib/owners/payload";
import type { Tracked } from "@/lib/owners/progress";
import { squadsDriver } from "@/lib/owners/squads/driver";
import { parseBase58Message, toBase58Message } from "@/lib/owners/squads/export";
import { resolveLookups } from "@/lib/owners/squads/lookups";
import type { SquadsController } from "@/lib/owners/squads/kind";
import { pendingSquadsTransactions } from "@/lib/owners/squads/pending";
import type { SolanaCall } from "@/lib/ntt/call";
import { solanaPlatform } from "@/lib/platforms/solana";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import { fromInstruction } from "@/lib/platforms/solana/tx/instruction";
import { openRequest } from "@/lib/platforms/solana/tx/open";
import { submitSolanaTransaction } from "@/lib/platforms/solana/tx";
import type { Connection } from "@/lib/rpc/connection";
import { deployer, multisigSigners, pauseSender } from "@/sandbox/signers";
import { startSolanaChain, type SolanaSandboxChain } from "@/sandbox/solana";
import type { SandboxSigner } from "@/sandbox/types";
import { fulfil } from "../support/proposals";
import { freshConnection } from "../support/rpc";
import { lighthouse, sendVersion1, signAdding } from "../support/solana-wallets";
import { squadsApp, unsignedKeys } from "../support/squads-app";

const [first, second, third] = multisigSigners;
let chain: SolanaSandboxChain,
  connection: Connection,
  squads: ReturnType<typeof squadsApp>,
  controller: SquadsController;

const read = () => solanaPlatform.read(connection, { desired: { chain: "Solana", manager: chain.manager } });
const outbound = async () => (await read()).outbound.limit.units / 10n ** 9n;

beforeAll(async () => {
  chain = await startSolanaChain({ vaultIndex: 3 });
  await chain.handOver();
  await chain.snapshot();
  connection = freshConnection(chain, chain.rpcUrl);
  squads = squadsApp(chain);
  controller = (await read()).controllers[chain.vault] as SquadsController;
});
afterAll(() => chain?.stop());
beforeEach(() => chain.revert());

const groupsOf = (sender: string, calls: SolanaCall[][]) =>
  calls.map((own) => ({ calls: own, changes: [], sender, cost: 0n }));
const limit = (tokens: bigint) => fromInstruction(squads.limit(tokens));
const observe = (leg: Tracked) => driverOf(leg.payload).observe(connection, { leg });
const prepare = (leg: Tracked, action: Action, { solana }: SandboxSigner) =>
  driverOf(leg.payload).prepare(connection, { leg, action, actor: solana.address });
const pending = () => pendingSquadsTransactions(connection, controller);

async function pack(...calls: SolanaCall[]): Promise<any> {
  const [{ payload, tracking }] = await squadsDriver.pack(connection, {
    controller,
    groups: groupsOf(chain.vault, [calls]),
  });
  return { payload, tracking, signatures: [] };
}

/** Takes an action as the page would, and gives the transaction's id. */
async function act(leg: Tracked, action: Action, signer: SandboxSigner) {
  const request = await prepare(leg, action, signer);
  const { index } = (await observe(leg)).tracking;
  expect(payloadCodecOf(leg.payload).check({ payload: leg.payload, action, request, index })).toEqual([]);
  return submitSolanaTransaction(connection, await fulfil(null as any, signer, request));
}

async function approved(...calls: SolanaCall[]) {
  const leg = await pack(...calls);
  await act(leg, "create", first);
  await act(leg, "approve", second);
  return leg;
}

describe("a Squads vault", () => {
  it("acts as the vault at its own index, and lets each member do only what they may", async () => {
    const leg = await pack(limit(42n));
    expect(leg.payload).toMatchObject({ vaultIndex: 3, address: chain.vault });
    await expect(prepare(leg, "create", deployer)).rejects.toThrow("not a member");
    await expect(prepare(leg, "create", pauseSender)).rejects.toThrow("permission to initiate");
    await act(leg, "create", first);
    await expect(prepare(leg, "create", second)).rejects.toThrow("already on chain");
    await expect(prepare(leg, "approve", first)).rejects.toThrow("already voted");
    await expect(prepare(leg, "execute", first)).rejects.toThrow("not have enough approvals");
    await act(leg, "approve", second);
    const id = await act(leg, "execute", pauseSender);
    expect(await observe(leg)).toMatchObject({
      phase: "executed",
      transaction: { id, sender: pauseSender.solana.address },
    });
    expect(await outbound()).toBe(42n);
    expect(payloadCodecOf(leg.payload).open({ ...leg.payload, vaultIndex: 0 }).hazards).toEqual([
      expect.stringContaining("is not vault 0"),
    ]);
  });

  it("follows and executes the same calls compiled elsewhere with a lookup table, but not another vault's", async () => {
    const leg = await pack(limit(42n));
    await squads.propose([squads.limit(42n)], { vaultIndex: 0 });
    expect((await observe(leg)).phase).toBe("unsent");
    const table = await chain.writeLookupTable(unsignedKeys(squads.limit(42n)));
    const index = await squads.propose([squads.limit(42n)], { table, approvals: null });
    expect(await observe(leg)).toMatchObject({ phase: "voting", approvals: [], tracking: { index } });
    for (const signer of [first, second]) await act(leg, "approve", signer);
    await act(leg, "execute", third);
    expect(await outbound()).toBe(42n);
  });

  it("finds an execution, and the vault's multisig, in version 1 transactions", async () => {
    const leg = await approved(limit(42n));
    const id = await sendVersion1(chain.rpcUrl, openRequest(await prepare(leg, "execute", first)).calls, first);
    expect(await observe(leg)).toMatchObject({ phase: "executed", transaction: { id, sender: first.solana.address } });
    expect((await read()).controllers[chain.vault]).toMatchObject({ multisig: chain.multisig });
  });

  it("accepts assertions that a wallet added, but none from the server, and nothing that writes", async () => {
    const leg = await pack(limit(42n));
    const request: any = await prepare(leg, "create", first);
    const problems = (kind: number, signed: boolean) => {
      const transaction = signAdding(request, [lighthouse(kind, request.from)], first);
      const asked = { payload: leg.payload, action: "create", request: { ...request, transaction }, signed } as const;
      return payloadCodecOf(leg.payload).check(asked).length;
    };
    expect([problems(6, true), problems(6, false), problems(0, true)]).toEqual([0, 1, 1]);
  });

  it("refuses to follow an index that holds other calls", async () => {
    const index = await squads.propose([squads.limit(43n)]);
    await expect(observe({ ...(await pack(limit(42n))), tracking: { from: index, index } })).rejects.toThrow(
      "Do not approve",
    );
  });

  it("holds execution until the time lock has run", async () => {
    await chain.changeMultisig([{ __kind: "SetTimeLock", newTimeLock: 3600 }]);
    const leg = await approved(limit(42n));
    await expect(prepare(leg, "execute", first)).rejects.toThrow("time-locked until");
    expect((await pending())[0].lockedUntil).toBe((await observe(leg)).lockedUntil);
    await chain.increaseTime(3601);
    await act(leg, "execute", first);
    expect(await outbound()).toBe(42n);
  });

  it("is rejected before approval, and cancelled only after it", async () => {
    const leg = await pack(limit(1n));
    await act(leg, "create", first);
    await expect(prepare(leg, "cancel", second)).rejects.toThrow("nobody can cancel");
    for (const signer of [second, third]) await act(leg, "reject", signer);
    const other = await approved(limit(2n));
    await expect(prepare(other, "reject", third)).rejects.toThrow("nobody can reject");
    for (const signer of [second, third]) await act(other, "cancel", signer);
    expect([(await observe(leg)).phase, (await observe(other)).phase, await pending()]).toEqual([
      "rejected",
      "cancelled",
      [],
    ]);
  });

  it("loses an unapproved transaction to a change of members, while an approved one lives on", async () => {
    const kept = await approved(limit(42n));
    const lost = await pack(limit(43n));
    await act(lost, "create", first);
    await squads.proposeConfig([{ __kind: "ChangeThreshold", newThreshold: 1 }], 2);
    await chain.changeMultisig([{ __kind: "RemoveMember", oldMember: new PublicKey(third.solana.address) }]);
    expect((await observe(lost)).phase).toBe("superseded");
    await expect(prepare(lost, "approve", second)).rejects.toThrow("went stale");
    expect(await pending()).toMatchObject([{ kind: "vault", status: "approved", stale: true }]);
    await act(kept, "execute", first);
    expect(await outbound()).toBe(42n);
  });

  it("splits by size and by Squads' memory, between groups, into transactions that land, and refuses a group that cannot", async () => {
    const limits = Array.from({ length: 40 }, (_, i) => limit(BigInt(i + 1)));
    const packed = await squadsDriver.pack(connection, {
      controller,
      groups: groupsOf(
        chain.vault,
        limits.map((call) => [call]),
      ),
    });
    expect(packed.length).toBeGreaterThan(1);
    for (const { payload, tracking } of packed) {
      const leg = { payload, tracking, signatures: [] };
      expect(parseBase58Message(toBase58Message(payload)).calls).toEqual(openPayload(payload).calls);
      for (const [action, signer] of [
        ["create", first],
        ["approve", second],
        ["execute", third],
      ] as const)
        await act(leg, action, signer);
    }
    expect(await outbound()).toBe(40n);
    await expect(pack(...limits)).rejects.toThrow("too large for one Solana transaction");
  });

  it("does not let a request for other calls, or another index, pass the browser's check", async () => {
    const [leg, other] = [await pack(limit(42n)), await pack(limit(43n))];
    const check = async (action: Action, of: any, index?: number) =>
      payloadCodecOf(leg.payload).check({
        payload: leg.payload,
        action,
        index,
        request: await prepare(of, action, second),
      });
    expect(await check("create", other)).toEqual([expect.stringContaining("not create exactly this")]);
    await act(other, "create", first);
    expect(await check("approve", other, 99)).toEqual([expect.stringContaining("other than approve transaction 99")]);
  });
});

describe("pending transactions", () => {
  it("resolve lookup tables, and say when an entry is not there", async () => {
    const table = await chain.writeLookupTable(unsignedKeys(squads.limit(42n)));
    await squads.propose([squads.limit(42n)], { table, approvals: null });
    const [{ calls, ...rest }] = await pending();
    expect(rest).toMatchObject({ status: "unproposed", vaultIndex: 3, hazards: [] });
    expect(calls[0].accounts.map(({ address }) => address)).toEqual(limit(42n).accounts.map(({ address }) => address));

    const message = parseBase58Message(squads.base58([squads.limit(42n)], table));
    expect(await resolveLookups(connection, message)).toEqual(calls);
    await chain.setAccount(table.key, null);
    expect((await pending())[0].hazards).toEqual([expect.stringContaining("could yet become any address")]);
    await expect(resolveLookups(connection, message)).rejects.toThrow("does not exist on Solana");
  });

  it("say what each config action does", async () => {
    const [key, member] = [Keypair.generate().publicKey, new PublicKey(third.solana.address)];
    const spending = {
      createKey: key,
      vaultIndex: 3,
      mint: PublicKey.default,
      amount: 1.5e9,
      period: generated.Period.Day,
    };
    await squads.proposeConfig([
      { __kind: "AddMember", newMember: { key, permissions: { mask: 2 } } },
      { __kind: "RemoveMember", oldMember: member },
      { __kind: "SetTimeLock", newTimeLock: 7200 },
      { __kind: "AddSpendingLimit", ...spending, members: [member], destinations: [] },
      { __kind: "RemoveSpendingLimit", spendingLimit: key },
      { __kind: "SetRentCollector", newRentCollector: key },
    ]);
    expect((await pending())[0].configChanges).toEqual([
      `Adds the member ${key}, who may vote.`,
      `Removes the member ${member}.`,
      "Changes the time lock from none to 7,200 s.",
      `Lets ${member} send 1.5 SOL a day from vault 3 to any address, with no vote.`,
      `Removes the spending limit ${key}.`,
      `Sends the rent of finished transactions to ${key}.`,
    ]);
  });
});

describe("a base58 message", () => {
  it("is refused where it is damaged, or needs a one-time signer", async () => {
    const text = toBase58Message((await pack(limit(42n))).payload);
    expect(parseBase58Message(` ${text.slice(0, 60)}\n${text.slice(60)}\n`).payer).toBe(chain.vault);
    expect(() => parseBase58Message(`${text}0`)).toThrow('never holds "0"');
    for (const damaged of [text.slice(0, -5), text + text, ""])
      expect(() => parseBase58Message(damaged)).toThrow("copied whole");
    const keys = [{ pubkey: new PublicKey(FRESH_SIGNER), isSigner: true, isWritable: true }];
    const { payload } = await pack(
      fromInstruction(new TransactionInstruction({ programId: new PublicKey(chain.manager), keys })),
    );
    expect(() => toBase58Message(payload)).toThrow("one-time signer");
  });
});

describe("a plain Solana wallet", () => {
  const address = deployer.solana.address;
  const pay = (lamports: number) =>
    fromInstruction(
      SystemProgram.transfer({ fromPubkey: new PublicKey(address), toPubkey: new PublicKey(chain.vault), lamports }),
    );
  const packAll = async (calls: SolanaCall[]) => {
    const groups = groupsOf(
      address,
      calls.map((call) => [call]),
    );
    const packed = await keyDriver.pack(connection, {
      controller: { kind: "wallet", address, balance: 0n },
      groups,
    });
    return packed.map(({ payload, tracking }) => ({ payload, tracking, signatures: [] }));
  };
  const withSent = (leg: Tracked, ...sent: string[]) => ({ ...leg, tracking: { ...leg.tracking, sent } });

  it("is executed only by its own transaction, from its own key, and only once", async () => {
    const [[leg], [other]] = [await packAll([pay(1)]), await packAll([pay(2)])];
    await expect(prepare(leg, "execute", first)).rejects.toThrow(`Only ${address}`);
    const unrelated = await act(other, "execute", deployer);
    expect((await observe(withSent(leg, unrelated, "not an id"))).phase).toBe("approved");
    const id = await act(leg, "execute", deployer);
    expect(await observe(withSent(leg, unrelated, id))).toMatchObject({ phase: "executed", transaction: { id } });
    await expect(prepare(withSent(leg, id), "execute", deployer)).rejects.toThrow("already executed");
    const [again] = await packAll([pay(1)]);
    expect((await observe(withSent(again, id))).phase).toBe("approved");
  });

  it("is executed by a transaction to which its wallet added assertions, and only those", async () => {
    const [leg] = await packAll([pay(1)]);
    const request = await prepare(leg, "execute", deployer);
    const id = await act(leg, "execute", deployer);
    // The sandbox has no Lighthouse, so the node's answer is given the wallet's bytes.
    const phaseWith = async (kind: number) => {
      const transaction = [signAdding(request, [lighthouse(kind, address)], deployer), "base64"];
      const ask = async (method: string, params?: readonly unknown[]) => {
        const answer: any = await connection.rpc.request(method, params);
        return method === "getTransaction" ? { ...answer, transaction } : answer;
      };
      const via = { ...connection, rpc: { ...connection.rpc, request: ask } };
      return (await driverOf(leg.payload).observe(via, { leg: withSent(leg, id) })).phase;
    };
    expect([await phaseWith(6), await phaseWith(0)]).toEqual(["executed", "approved"]);
  });

  it("splits by size, into transactions that land", async () => {
    const before = (await read()).controllers[chain.vault].balance;
    const legs = await packAll(Array.from({ length: 80 }, (_, i) => pay(i + 1)));
    expect(legs.length).toBeGreaterThan(1);
    for (const leg of legs) await act(leg, "execute", deployer);
    expect((await read()).controllers[chain.vault].balance - before).toBe(3240n);
  });
});
