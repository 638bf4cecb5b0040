import { Connection, PublicKey } from "@solana/web3.js";
import * as squads from "@sqds/multisig";
import { describe, expect, it } from "vitest";
import { rearmingFor } from "@/lib/owners/safe/arming/rearm";
import { refreshSquadsQueues } from "@/lib/owners/squads/queue";
import { decodeOffline } from "@/lib/imports/decode";
import { parseImported } from "@/lib/imports/parse";
import { getProposal } from "@/lib/proposals/store";
import { signerEffects } from "@/lib/rotation/effects";
import { createToken, getToken } from "@/lib/tokens/config";
import { pauseSender, sandboxSigner } from "@/sandbox/signers";
import { app, arm, chainsOf, db, ok, pause, pressAll, signSet, tick } from "../pause/console-support";
import { allPaused, anotherManager, eventually, overrides, proxies, sandbox, sepolia, solana } from "../pause/support";
import { testApi } from "../support/api";
import { managerCall } from "../support/evm";
import { squadsApp } from "../support/squads-app";
import { alerts, carry, five, four, keysOf, one, onSafe, poll, preview, propose } from "./rig";
import { safes, signIn, swap, table, three, two, useWatchingConsole } from "./rig";

useWatchingConsole();

const ALL = ["Sepolia", "BaseSepolia", "Solana"] as const;
const evm = (...signers: (typeof one)[]) => signers.map((signer) => signer.evm.address);
const said = ({ remarks }: any) => remarks.map(({ message }: any) => message).join("\n");

async function multisig() {
  const connection = new Connection(solana.rpcUrl, "confirmed");
  const { members, threshold } = await squads.accounts.Multisig.fromAccountAddress(
    connection,
    new PublicKey(solana.multisig),
  );
  return { threshold, masks: Object.fromEntries(members.map(({ key, permissions }) => [`${key}`, permissions.mask])) };
}

describe("a change of signers", () => {
  it("replaces one on every Safe and on Squads, leaves every chain armed, and is not reported", async () => {
    await arm(...ALL);
    const previewed = await preview({ replace: swap(two, four) });
    expect(previewed.title).toBe("Replace a signer on Sepolia, BaseSepolia and Solana");
    expect(previewed.chains.flatMap(({ legs }: any) => legs)).toMatchObject(
      Array(5).fill({ simulation: { outcome: "passed" }, changes: [{ kind: "signer-replace", risk: "loosens" }] }),
    );
    for (const key of keysOf(four)) expect(said(previewed)).toContain(`${key} has not proved`);
    expect(said(previewed)).toMatch(/new armed pause for Sepolia and BaseSepolia.*Download the pause kit again/);

    expect((await signIn(four, "evm")).status).toBe(403);
    const proposal = await propose({ replace: swap(two, four) });
    expect((await signIn(four, "evm")).body.member.roles).toEqual(["viewer"]);
    const subject = { token: await getToken(db, app.slug), changes: proposal.legs.flatMap((leg) => leg.changes) };
    expect((await signerEffects(pause.app.armedPauses, subject))!.joiners.map(({ proven }) => proven)).toEqual([
      true,
      false,
    ]);

    for (const leg of proposal.legs) await app.approve(leg);
    const { ahead } = await rearmingFor(pause.app.armedPauses, await app.sync(proposal.id));
    expect(ahead.map(({ safe }) => safe.owners)).toEqual(Array(2).fill(evm(one, four, three)));
    for (const arming of ahead) for (const signer of [one, four]) await ok((await signSet(arming, signer)).response);
    expect((await (await signSet(ahead[0], five)).response).status).toBe(400);

    for (const leg of proposal.legs) {
      await app.act(leg, "execute");
      await tick();
      expect(chainsOf().map(({ readiness }) => readiness.status)).toEqual(["ready", "ready", "ready"]);
    }
    expect(await safes()).toEqual(Array(4).fill({ owners: evm(one, four, three), threshold: 2 }));
    const masks = { [one.solana.address]: 7, [four.solana.address]: 7, [three.solana.address]: 7 };
    expect(await multisig()).toEqual({ threshold: 2, masks: { ...masks, [pauseSender.solana.address]: 4 } });
    const executed = (await app.story(proposal.id)).filter(({ kind }) => kind === "leg.executed");
    expect(executed.map(({ transactionId, changes }) => [typeof transactionId, changes.length])).toEqual(
      Array(5).fill(["string", 1]),
    );

    await poll(3);
    expect(await db.seenChange.count({ where: { pending: { isEmpty: false } } })).toBe(0);
    expect(await db.unexplainedChange.count()).toBe(0);
    expect(new Set((await alerts()).map(({ type }) => type))).toEqual(
      new Set(["signature-wanted", "ready-to-execute"]),
    );
    await pressAll();
    await eventually(allPaused).toEqual([true, true, true]);
  });

  it("adds, removes and sets the threshold at once, and no token that shares a Safe reports it", async () => {
    const { manager } = await anotherManager();
    const file = { network: "Testnet", chains: { Sepolia: { manager } } };
    await createToken(db, { name: "OTHER", text: JSON.stringify(file), overrides, actor: { type: "system" } });
    await poll(1);
    const fields = { add: [...keysOf(four), ...keysOf(five)], remove: keysOf(three), threshold: 3 };
    expect(said(await preview(fields))).toContain("The same multisigs control OTHER");
    const proposal = await propose(fields);
    expect((await preview({ threshold: 1 })).errors[0].message).toContain(`Proposal #${proposal.id} already changes`);
    await carry(proposal);
    expect(await safes()).toEqual(Array(4).fill({ owners: evm(five, four, one, two), threshold: 3 }));
    const { threshold, masks } = await multisig();
    expect([threshold, masks[five.solana.address], masks[three.solana.address]]).toEqual([3, 7, undefined]);
    await poll(3);
    expect(await db.unexplainedChange.count()).toBe(0);
    expect(await db.seenChange.count({ where: { pending: { isEmpty: false } } })).toBe(0);
  });

  it("refuses a result that could not act, and names the field at fault", async () => {
    const cases: [object, string, RegExp][] = [
      [{}, "action.replace", /Name a signer/],
      [{ threshold: 0 }, "action.threshold", /at least 1/],
      [{ threshold: 2 }, "", /this way already/],
      [{ threshold: 4 }, "chains.", /needing 4 signatures, with only 3 who can sign/],
      [{ remove: evm(one, two) }, "chains.", /lower the threshold to 1/],
      // The fourth member may only execute.
      [{ remove: [one.solana.address, two.solana.address] }, "chains.Solana", /only 1 who can sign/],
      [{ remove: evm(four) }, "action.remove.0", /signs for none/],
      [{ add: ["0x123"] }, "action.add.0", /address/],
      [{ add: [...evm(four), four.evm.address.toLowerCase()] }, "action.add.1", /named twice/],
      [{ replace: [{ from: one.evm.address, to: four.solana.address }] }, "action.replace.0.to", /same kind/],
      [{ add: [sepolia.manager] }, "chains.", /could never sign/],
      [{ add: [solana.vault] }, "chains.Solana", /could never sign/],
      [{ add: [`0x${"0".repeat(40)}`] }, "", /zero|never sign/],
    ];
    for (const [fields, path, message] of cases) {
      const [error] = (await preview(fields)).errors ?? [];
      expect([error?.path ?? "", error?.message], JSON.stringify(fields)).toEqual([
        expect.stringContaining(path),
        expect.stringMatching(message),
      ]);
    }
    await app.misroute("BaseSepolia", sepolia.rpcUrl);
    expect((await preview({ remove: evm(three) })).errors[0].message).toContain("BaseSepolia could not be read");
    await app.misroute("BaseSepolia", proxies.BaseSepolia.url);
  });

  it("warns where the pause would lose its sender key", async () => {
    const { evm, solana } = pauseSender;
    expect(said(await preview({ remove: [solana.address] }))).toContain("a pause on Solana needs a member's wallet");
    expect(said(await preview({ add: [evm.address] }))).toContain("the pause will refuse it");
    expect(said(await preview({ remove: keysOf(three) }))).not.toContain("emergency pause");
    const { id } = await propose({ replace: [{ from: solana.address, to: four.solana.address }] });
    expect(said(await ok(app.admin.get(`/api/proposals/${id}`)))).toContain(
      `NTT_CONSOLE_SOLANA_SENDER_KEY is the key of ${four.solana.address}`,
    );
  });

  it("names the open proposals that lose signatures", async () => {
    const { id, legs } = await app.propose({ "Sepolia.limits.outbound": "5.0", "Solana.limits.outbound": "5.0" });
    await app.act(legs[0], "sign", two);
    await app.act(legs[1], "create", one);
    const sentences = said(await preview({ replace: swap(two, four) }));
    expect(sentences).toContain(`On Sepolia, proposal #${id}, "A change", loses the signature of ${two.evm.address}`);
    expect(sentences).toContain(`On Solana, proposal #${id}, "A change", loses every vote`);
    expect(said(await preview({ remove: evm(three) }))).not.toContain(`#${id}`);

    await carry(await propose({ replace: swap(two, four).slice(1) }));
    expect((await app.sync(id)).legs[1].status).toBe("superseded");
  });

  it("goes stale where a multisig has changed since, and is finished by asking again", async () => {
    const replace = swap(three, four).slice(0, 1);
    const { id, legs } = await propose({ replace });
    await app.carry(legs[0]);
    await sepolia.sendAs(sepolia.pauserSafe, onSafe(sepolia.pauserSafe, "addOwnerWithThreshold", five.evm.address, 2));
    expect((await app.sync(id)).legs.map(({ status }) => status)).toEqual(["executed", "stale", "voting", "voting"]);
    await ok(app.admin.post(`/api/proposals/${id}/cancel`));
    const again = await propose({ replace });
    expect(again.legs.length).toBe(3);
    await carry(again);
    expect((await safes()).map(({ owners }: any) => owners.at(-1))).toEqual(evm(four, four, four, four));
  });

  it("lets no key sign in on an API token's word alone", async () => {
    const stranger = sandboxSigner("Stranger");
    const { legs } = await propose({ add: [stranger.solana.address] }, (await testApi(db).withToken("propose")) as any);
    expect((await signIn(stranger, "solana")).status).toBe(403);
    await app.act(legs[0], "create", one);
    expect((await signIn(stranger, "solana")).status).toBe(200);
  });
});

describe("an imported change of signers", () => {
  const decode = (text: string) => ok(app.admin.post(`/api/tokens/${app.slug}/decode`, { text }));
  async function imported(text: string) {
    const body = { title: "Imported", reason: "Made with another tool.", text };
    return getProposal(db, (await ok(app.admin.post(`/api/tokens/${app.slug}/imports`, body))).proposal.id);
  }
  const batch = (from: string, ...calls: { to: string; data?: string }[]) =>
    JSON.stringify({
      chainId: `${sepolia.chainId}`,
      meta: { createdFromSafeAddress: from },
      transactions: calls.map(({ to, data }) => ({ to, data, value: "0" })),
    });

  it("is decoded, simulated and carried for a Safe", async () => {
    const { ownerSafe, pauserSafe } = sepolia;
    const remove = (previous: typeof one, threshold = 2) =>
      onSafe(ownerSafe, "removeOwner", previous.evm.address, three.evm.address, threshold);
    const codes = async (text: string) => (await decode(text)).findings.map(({ code }: any) => code);
    expect(await codes(batch(ownerSafe, remove(one)))).toContain("would-fail");
    expect(await codes(batch(pauserSafe, remove(two)))).toContain("wrong-sender");
    expect((await decode(batch(ownerSafe, remove(two, 3)))).obstacles).not.toEqual([]);

    const text = batch(ownerSafe, remove(two));
    expect(await decode(text)).toMatchObject({
      changes: [{ kind: "signer-remove", multisig: ownerSafe, before: three.evm.address }],
      findings: [{ code: "signers-changed", severity: "warning" }],
    });
    const { deployment } = await getToken(db, app.slug);
    expect(decodeOffline(deployment, parseImported(text, deployment)).changes[0].kind).toBe("signer-remove");
    await carry(await imported(text));
    expect((await safes())[0].owners).toEqual(evm(one, two));
  });

  it("follows a config transaction that waits in Squads, and no other", async () => {
    const newMember = { key: new PublicKey(four.solana.address), permissions: { mask: 2 } };
    const index = await squadsApp(solana).proposeConfig([{ __kind: "AddMember", newMember }]);
    await squadsApp(solana).proposeConfig([{ __kind: "SetTimeLock", newTimeLock: 60 }]);
    await poll(1);
    await refreshSquadsQueues(db);
    const { queues } = await ok(app.admin.get(`/api/tokens/${app.slug}/queue`));
    const [addition, timeLock] = queues.find(({ kind }: any) => kind === "squads").transactions;
    expect(timeLock).toMatchObject({ verified: false, text: null });
    const [leg] = (await imported(addition.text)).legs;
    expect(leg).toMatchObject({
      changes: [{ kind: "signer-add", permissions: ["vote"] }],
      simulation: { outcome: "passed" },
      progress: { approvals: [one.solana.address], tracking: { index } },
    });
    expect((await app.act(await app.act(leg, "approve", two), "execute")).status).toBe("executed");
    expect((await multisig()).masks[four.solana.address]).toBe(2);
  });
});

describe("one act made elsewhere", () => {
  const open = async (): Promise<any[]> =>
    (await app.admin.get(`/api/tokens/${app.slug}/unexplained`)).body.unexplained;
  const deal = ([{ id }, ...rest]: any[], how: string) =>
    ok(app.admin.post(`/api/tokens/${app.slug}/unexplained/${id}/${how}`, { also: rest.map((each) => each.id) }));
  const swapOn = (chain: typeof sepolia, safe: string, to = four) =>
    chain.execSafe(safe, [onSafe(safe, "swapOwner", two.evm.address, three.evm.address, to.evm.address)]);

  it("is one alert and one card, and so are the armed pauses that it ends", async () => {
    await arm("Sepolia", "BaseSepolia");
    for (const chain of sandbox.evm) for (const safe of [chain.ownerSafe, chain.pauserSafe]) await swapOn(chain, safe);
    await poll();
    await tick();
    expect((await alerts()).map(({ data }) => data.title).sort()).toEqual([
      expect.stringMatching(/^DEMO was changed on \w+ and \w+ outside the console$/),
      "The emergency pause is not ready for DEMO on 2 chains",
    ]);
    const reports = await open();
    expect(reports.map(({ act }) => act)).toEqual(Array(4).fill(reports[0].id));

    await arm("Sepolia");
    expect(await alerts()).toEqual([]);
    await arm("BaseSepolia");
    expect(await alerts()).toMatchObject([{ data: { title: expect.stringContaining("is ready again for DEMO") } }]);
    await deal(reports, "adopt");
    expect(await open()).toEqual([]);
  });

  it("is told again as it spreads only where it names a new key", async () => {
    const [, base] = sandbox.evm;
    const told = async (sent: Promise<unknown>) => (await sent, await poll(), (await alerts()).length);
    expect(await told(swapOn(sepolia, sepolia.ownerSafe))).toBe(1);
    expect(await told(swapOn(base, base.ownerSafe))).toBe(0);
    expect(await told(swapOn(base, base.pauserSafe, five))).toBe(1);
    await deal(await open(), "adopt");
    expect(await told(swapOn(sepolia, sepolia.pauserSafe))).toBe(1);
  });

  it("is reverted by one proposal", async () => {
    for (const chain of sandbox.evm) await chain.sendAs(chain.ownerSafe, managerCall(chain, "setOutboundLimit", 0n));
    await poll();
    expect((await alerts()).length).toBe(1);
    const { proposal } = await deal(await open(), "revert");
    expect(proposal.legs.map(({ chain }: any) => chain).sort()).toEqual(["BaseSepolia", "Sepolia"]);
    expect((await open()).map(({ proposalId }) => proposalId)).toEqual([proposal.id, proposal.id]);
  });
});

describe("the table of signers", () => {
  it("sets people against multisigs, and picks out the odd ones", async () => {
    expect((await table()).multisigs.flatMap(({ oddities }: any) => oddities)).toEqual([]);
    await sepolia.sendAs(sepolia.ownerSafe, onSafe(sepolia.ownerSafe, "addOwnerWithThreshold", five.evm.address, 1));
    await arm("Solana");
    await poll(1);
    const { multisigs, people } = await table();
    expect(multisigs.map(({ chain, roles, threshold }: any) => [chain, roles.join(), threshold])).toEqual([
      ["Sepolia", "owner", 1],
      ["Sepolia", "pauser", 2],
      ["BaseSepolia", "owner", 2],
      ["BaseSepolia", "pauser", 2],
      ["Solana", "owner", 2],
    ]);
    expect(multisigs.flatMap(({ oddities }: any) => oddities)).toEqual([
      `${five.evm.address} signs here, and not for all other owner multisigs.`,
      "Its threshold is 1, where most other owner multisigs have 2.",
      "One signer can act alone as the owner.",
    ]);
    const personOf = (key: string) => people.find(({ keys }: any) => keys[0].address === key);
    expect(personOf(five.evm.address)).toMatchObject({ seats: ["votes", null, null, null, null], lastSigned: null });
    expect(personOf(pauseSender.solana.address)).toMatchObject({
      name: "Pause sender",
      seats: [null, null, null, null, "no-vote"],
    });
    expect(personOf(two.solana.address).lastSigned).toEqual(expect.any(String));
  });
});
