import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { filterChoices } from "@/components/audit/filter-choices";
import { appendAudit, auditHead, listAudit, type AuditInput } from "@/lib/audit";
import { loadPastNames } from "@/lib/audit/past-names";
import type { Db } from "@/lib/db";
import { migrations } from "@/lib/db/generated/migrations";
import { migrate } from "@/lib/db/migrate";
import { openInMemory } from "@/lib/db/pglite/memory";
import type { Change } from "@/lib/ntt/changes/change";
import { signingIn, solanaWallet } from "../auth/wallets";
import { testApi } from "../support/api";
import { blankCluster, testDb } from "../support/db";

vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
let db: Db;
let api: ReturnType<typeof testApi>;
let admin: Awaited<ReturnType<typeof api.as>>;
const { proof } = signingIn(() => api);

beforeAll(async () => {
  api = testApi((db = await testDb()));
  admin = await api.as("admin");
});
afterAll(() => db.close());

async function append(input: Partial<AuditInput>) {
  const base = { actor: { type: "system" }, kind: "test.written", summary: "Wrote" } as const;
  return (await db.$transaction((tx) => appendAudit(tx, { ...base, ...input }))).seq;
}
const onChain = (address: string) => append({ actor: { type: "chain", address }, kind: "leg.approved" });
const found = async (query: string) => (await admin.get(`/api/audit?${query}`)).body.entries.map(({ seq }: any) => seq);

describe("the Who filter", () => {
  it("finds what a member's wallets did on chain, in pages and exports, also once they are removed", async () => {
    const [member, wallet] = [await api.as("viewer", { name: "Leaver" }), solanaWallet()];
    const { id, address } = member.caller;
    const beforeLinking = await onChain(wallet.address);
    await member.post("/api/auth/link", await proof(wallet));
    const linked = (await auditHead(db)).seq;
    const [approved] = [await onChain(address), await onChain(admin.caller.address)];
    await admin.delete(`/api/members/${id}`);
    const all = [await onChain(wallet.address), approved, linked, beforeLinking];

    expect(await found(`actor=${id}`)).toEqual(all);
    expect(await found(`actor=${id}&limit=2&before=${all[0]}`)).toEqual(all.slice(1, 3));
    const lines = (await admin.get(`/api/audit/export?actor=${id}`)).text.trim().split("\n");
    expect(lines.slice(1, -1).map((line) => JSON.parse(line).seq)).toEqual(all.toReversed());
    expect((await filterChoices(db, [])).actor).toContainEqual([id, "Leaver (removed)"]);
  });

  it("gives a wallet that changed hands to whoever had it then", async () => {
    const [first, second, wallet] = [await api.as("viewer"), await api.as("proposer"), solanaWallet()];
    await first.post("/api/auth/link", await proof(wallet));
    const early = await onChain(wallet.address);
    await first.delete(`/api/me/wallets/${wallet.address}`);
    await second.post("/api/auth/link", await proof(wallet));
    const late = await onChain(wallet.address);
    expect(await found(`kind=leg&actor=${first.caller.id}`)).toEqual([early]);
    expect(await found(`kind=leg&actor=${second.caller.id}`)).toEqual([late]);
    const namesAt = await loadPastNames(db);
    expect([early, late].map((seq) => namesAt(seq)[wallet.address])).toEqual(["Test viewer", "Test proposer"]);
  });
});

it("keeps the name or label that an address had at the time", async () => {
  const member = await api.as("viewer", { name: "First" });
  const { id, address } = member.caller;
  const steps = [
    () => member.patch("/api/me", { name: "Second" }),
    () => admin.put(`/api/labels/${address}`, { label: "Cold key" }),
    () => admin.delete(`/api/labels/${address}`),
    () => member.patch("/api/me", { name: "Third" }),
    () => admin.delete(`/api/members/${id}`),
  ];
  const entries = [await onChain(address)];
  for (const step of steps) entries.push(await step().then(() => onChain(address)));
  const namesAt = await loadPastNames(db);
  expect(entries.map((seq) => namesAt(seq)[address])).toEqual([
    "First",
    "Second",
    "Cold key",
    "Second",
    "Third",
    "Third",
  ]);
});

it("finds an entry about several chains under each of them, and under no other", async () => {
  const paused = (chain: string) => ({ kind: "paused", chain, before: false, after: true }) as Change;
  const several = [
    await append({ changes: [paused("Base"), paused("Solana"), paused("Base")] }),
    await append({ kind: "emergency.pressed", details: { chains: ["Solana", "Base"] } }),
    await append({ kind: "token.created", summary: "Imported Live on Celo on Base, Solana" }),
  ].reverse();
  const alone = await append({ chain: "Base" });
  await append({ details: { reason: '{"chain":"Base","chains":["Base"]}' } });
  expect(await found("chain=Base")).toEqual([alone, ...several]);
  expect(await found("chain=Solana")).toEqual(several);
  expect(await found("chain=Solana&kind=token&actor=system")).toEqual([several[0]]);
  expect((await listAudit(db, { chain: "Celo" })).entries).toEqual([]);
});

it("bars the wallets of members that an earlier release removed", async () => {
  const driver = await openInMemory(await blankCluster());
  onTestFinished(() => driver.close());
  await driver.transaction(async (session) => {
    await migrate(session, migrations.slice(0, 2));
    await session.exec(`
      INSERT INTO "Member" (id, name, "removedAt") VALUES ('kept', 'Kept', NULL), ('gone', 'Gone', now());
      INSERT INTO "MemberWallet" (address, platform, "memberId") VALUES ('a', 'evm', 'kept'), ('b', 'evm', 'gone')`);
    await migrate(session, migrations);
    const rows = async (table: string) => (await session.query(`SELECT address, "memberId" FROM "${table}"`)).rows;
    expect(await rows("MemberWallet")).toEqual([{ address: "a", memberId: "kept" }]);
    expect(await rows("BarredAddress")).toEqual([{ address: "b", memberId: "gone" }]);
  });
});
