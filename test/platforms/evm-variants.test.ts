import { encodeFunctionData, keccak256, parseAbi, toBytes, zeroAddress } from "viem";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { draftLegs } from "@/lib/deployment/draft";
import { explainCalls } from "@/lib/deployment/explain";
import { simulateLeg } from "@/lib/deployment/simulate";
import { diffStates, isApplied, staleChanges } from "@/lib/ntt/changes/apply";
import { kindOf, riskOf } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { checkState } from "@/lib/ntt/checks";
import { account, callsFor, chain, change, solanaPeer, startFixture, type Fixture } from "./evm-support";

let list: Fixture, roles: Fixture;
beforeAll(async () => {
  [list, roles] = await Promise.all([
    startFixture({ minting: "minter-list", version: "0.1.0", messageFee: 0n }),
    startFixture({ minting: "burner-role" }),
  ]);
});
afterAll(() => Promise.all([list?.stop(), roles?.stop()]));

const changesOf = (state: any, calls: any[]) => explainCalls(state, calls).changes;
const sentences = (changes: any[]) => changes.map((one) => describeChange(one).sentence);
const findingsOf = (f: Fixture, state: any) =>
  checkState({ network: "Testnet", chains: [f.desired] }, { [chain]: { read: "ok", state } });
const tokenCall = (f: Fixture, signature: string, ...args: unknown[]) => {
  const data = encodeFunctionData({ abi: parseAbi([`function ${signature}` as string]), args } as any);
  return { platform: "evm", to: f.node.token, value: 0n, data } as const;
};

describe("minters and burners", () => {
  it.each([
    ["a list", () => list],
    ["roles", () => roles],
  ])("sees the manager lose its rights on a token with %s, and gives them back", async (_, fixture) => {
    const f = fixture();
    const whole = await f.read();
    const { scheme } = whole.token.minting!;
    expect(whole.token.minting).toMatchObject({ managerCanMint: true, managerCanBurn: true, admin: f.node.ownerSafe });
    const revoked = ["minter", "burner"].map((kind) => change(kind, zeroAddress, { scheme, before: f.node.manager }));
    expect(changesOf(whole, callsFor(revoked, whole))).toEqual(revoked);
    await f.node.execSafe(f.node.ownerSafe, callsFor(revoked, whole));

    const state = await f.read();
    expect([diffStates(whole, state), isApplied(state, revoked)]).toEqual([revoked, true]);
    expect(staleChanges(state, revoked)).toHaveLength(2);
    const found = findingsOf(f, state).filter(({ code }) => code.startsWith("not-"));
    expect(found.map(({ code }) => code)).toEqual(["not-minter", "not-burner"]);
    const changes = found.flatMap(({ fix }) => fix!);
    expect(changes).toEqual(revoked.map((one) => kindOf(one).undo(one)));

    const [{ payload }] = await draftLegs(f.connection(), { state, changes });
    const simulated = await simulateLeg(f.connection(), { state, payload, changes, behindAnother: false });
    expect(simulated.outcome).toBe("passed");
    await f.node.execSafe(f.node.ownerSafe, callsFor(changes, state));
    expect((await f.read()).token.minting).toEqual(whole.token.minting);
  });

  it("says what each setter does, and encodes it back to the same bytes", async () => {
    const who = account("someone");
    const role = (name: string) => keccak256(toBytes(name));
    const [onList, onRoles] = [await list.read(), await roles.read()];
    for (const [kind, Kind, Verb] of [
      ["minter", "Minter", "Mint"],
      ["burner", "Burner", "Burn"],
    ]) {
      const [adds, removes] = [`add a ${kind} → ${who}`, `${kind} ${who} → revoked`];
      const id = role(`${kind.toUpperCase()}_ROLE`);
      const cases = [
        [onList, tokenCall(list, `set${Kind}(address,bool)`, who, true), adds],
        [onList, tokenCall(list, `set${Kind}(address,bool)`, who, false), removes],
        [onList, tokenCall(list, `add${Kind}(address)`, who), adds],
        [onList, tokenCall(list, `remove${Kind}(address)`, who), removes],
        [onList, tokenCall(list, `grant${Verb}Role(address)`, who), adds],
        [onList, tokenCall(list, `revoke${Verb}Role(address)`, who), removes],
        [onRoles, tokenCall(roles, "grantRole(bytes32,address)", id, who), `grant the ${kind} role → ${who}`],
        [onRoles, tokenCall(roles, "revokeRole(bytes32,address)", id, who), `${kind} role ${who} → revoked`],
      ] as const;
      for (const [state, call, words] of cases) {
        const changes = changesOf(state, [call]);
        expect(sentences(changes)).toEqual([`Sepolia: ${words}`]);
        expect(riskOf(changes[0])).toBe(words.endsWith("revoked") ? "tightens" : "loosens");
        expect(callsFor(changes, state)).toEqual([call]);
        // No reading shows another account's rights, so none may pass for having confirmed them.
        expect(isApplied(state, changes)).toBe(false);
      }
    }
    const refused = [
      tokenCall(roles, "grantRole(bytes32,address)", role("PAUSER_ROLE"), who),
      tokenCall(roles, "setMinter(address,bool)", zeroAddress, true),
    ];
    expect(changesOf(onRoles, refused).map(({ kind }) => kind)).toEqual(["unrecognized", "unrecognized"]);
  });
});

describe("NTT 0.1.0", () => {
  const route = () => [
    change("manager-peer", { address: solanaPeer, decimals: 9 }, { peerChain: "Solana" }),
    change("inbound-limit", list.tokens(5n), { peerChain: "Solana" }),
    change("transceiver-peer", solanaPeer, { peerChain: "Solana", transceiver: list.node.transceiver }),
  ];

  it("is read and governed", async () => {
    const state = await list.read();
    expect(state).toMatchObject({ version: "0.1.0", transceivers: [{ type: "wormhole", version: "0.1.0" }] });
    const changes = [...route(), change("outbound-limit", list.tokens(7n)), change("paused", true)];
    await list.node.execSafe(list.node.ownerSafe, callsFor(changes, state));
    expect(isApplied(await list.read(), changes)).toBe(true);
    await list.reset();
  });

  it("gets no transceiver peer where Wormhole charges a fee, which it cannot pay", async () => {
    const state = { ...(await list.read()), messageFee: 1n };
    expect(() => callsFor(route(), state)).toThrow(/cannot pay Wormhole's fee/);
  });
});
