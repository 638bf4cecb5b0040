import { ed25519 } from "@noble/curves/ed25519";
import { PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ZERO_UNIVERSAL } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import { type SolanaCall } from "@/lib/ntt/call";
import { chainOfId } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { fromHex, toHex, uintBytes } from "@/lib/platforms/solana/bytes";
import { solanaCodec } from "@/lib/platforms/solana/codec";
import { findAddress, isOnCurve } from "@/lib/platforms/solana/pda";
import { FRESH_SIGNER, TOKEN_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { fromInstruction, toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { NO_BLOCKHASH, unsignedTransaction } from "@/lib/platforms/solana/tx/message";
import { decodeTransaction } from "@/lib/platforms/solana/tx/wire";
import { change, newAddress, OWNER, route, tokens, universal } from "../support/solana-platform";
import { decode, encode, minter, pending, rig, second, state, useOpenState } from "./solana-codec-rig";

const seeded = { seed: 7, numRuns: 400 };
useOpenState();

const bytes32 = fc.uint8Array({ minLength: 32, maxLength: 32 });
const nonZero = bytes32.filter((bytes) => bytes.some(Boolean));
const address = nonZero.map((bytes) => new PublicKey(bytes).toBase58());

function anyChanges(): fc.Arbitrary<Change[]> {
  const amount = fc.bigInt(0n, MAX_U64).map((units) => ({ units, decimals: 9 }));
  const transceiver = fc.constantFrom(state.manager, second);
  const peerChain = fc
    .integer({ min: 2, max: 0xffff })
    .map(chainOfId)
    .filter((chain) => chain !== "Sepolia");
  return fc.oneof(
    fc
      .tuple(peerChain, nonZero, fc.nat(255), amount)
      .map(([peerChain, bytes, decimals, limit]) => [
        change("manager-peer", { address: toHex(bytes), decimals }, { peerChain }),
        change("inbound-limit", limit, { peerChain }),
      ]),
    fc
      .oneof(
        fc
          .tuple(nonZero, fc.record({ peerChain, transceiver }))
          .map(([bytes, on]) => change("transceiver-peer", toHex(bytes), { ...on })),
        amount.map((limit) => change("outbound-limit", limit)),
        amount.map((limit) => change("inbound-limit", limit, { peerChain: "Sepolia" })),
        fc.boolean().map((paused) => change("paused", paused)),
        fc.constantFrom(1, 2).map((threshold) => change("threshold", threshold)),
        address.map((added) => change("transceiver-add", added)),
        transceiver.map((before) => change("transceiver-remove", null, { before })),
        address.map((owner) => change("owner", owner)),
        fc.constantFrom(OWNER, pending).map((owner) => change("claim-owner", owner)),
        fc.constant(minter()),
        transceiver.map((transceiver) => change("broadcast", "id", { transceiver })),
        transceiver.map((transceiver) => change("broadcast", "peer", { transceiver, peerChain: "Sepolia" })),
        fc
          .tuple(address, transceiver)
          .map(([address, contract]) => change("upgrade", { address, codeHash: null }, { contract })),
      )
      .map((one) => [one]),
  );
}

describe("decoding", () => {
  it("inverts encoding, also after a message has merged the accounts' flags", () => {
    const property = fc.property(anyChanges(), fc.boolean(), (changes, paused) => {
      const calls = encode(changes, { paused });
      expect(decode(calls)).toEqual(changes);
      const { message } = VersionedTransaction.deserialize(unsignedTransaction(OWNER, calls));
      const instructions = calls.map(toInstruction);
      const theirs = new TransactionMessage({
        payerKey: new PublicKey(OWNER),
        recentBlockhash: NO_BLOCKHASH,
        instructions,
      });
      expect(message.serialize()).toEqual(theirs.compileToLegacyMessage().serialize());
      expect(decode(TransactionMessage.decompile(message).instructions.map(fromInstruction))).toEqual(changes);
    });
    fc.assert(property, seeded);
  });

  it("never throws on an altered call, and never gives the old meaning to new bytes or accounts", () => {
    const mutations: ((call: SolanaCall, n: number, other: string) => Partial<SolanaCall>)[] = [
      ({ data }, n) => ({
        data: toHex(fromHex(data).map((byte, i, all) => (i === n % all.length ? byte ^ (1 << (n % 8)) : byte))),
      }),
      ({ data }, n) => ({ data: toHex(fromHex(data).subarray(0, n % fromHex(data).length)) }),
      ({ data }) => ({ data: `${data}00` }),
      (_call, _n, program) => ({ program }),
      ({ accounts }, n) => ({ accounts: accounts.filter((_meta, i) => i !== n % accounts.length) }),
      ({ accounts }, _n, address) => ({ accounts: [...accounts, { address, signer: false, writable: false }] }),
      ({ accounts }) => ({ accounts: accounts.map((meta) => ({ ...meta, signer: false })) }),
      ({ accounts }) => ({ accounts: accounts.map((meta) => ({ ...meta, writable: false })) }),
      ({ accounts }, n, address) => {
        // Who signs is the program's to check, and no part of the change.
        const fixed = accounts.filter(({ signer }) => !signer);
        return { accounts: accounts.map((meta) => (meta === fixed[n % fixed.length] ? { ...meta, address } : meta)) };
      },
    ];
    const property = fc.property(
      anyChanges(),
      fc.constantFrom(...mutations),
      fc.nat(),
      address,
      (changes, mutate, n, other) => {
        const [call] = encode(changes, { paused: n % 2 === 0 });
        const altered = { ...call!, ...mutate(call!, n, other) };
        fc.pre(JSON.stringify(altered) !== JSON.stringify(call));
        const decoded = decode([altered]);
        expect(decoded).not.toEqual(changes);
        if (decoded[0]!.kind === "unrecognized" || decoded[0]!.kind === "threshold") return;
        fc.pre(
          !JSON.stringify(decoded, (_key, value) => (typeof value === "bigint" ? 0 : value)).includes(ZERO_UNIVERSAL),
        );
        expect(encode(decoded, { paused: n % 2 === 0 })).toEqual([altered]);
      },
    );
    fc.assert(property, { ...seeded, numRuns: 2000 });
  });

  it("takes any signer as a broadcast's message", () => {
    const changes = [change("broadcast", "id", { transceiver: second })];
    const [call] = encode(changes);
    const accounts = call!.accounts.map((meta) =>
      meta.address === FRESH_SIGNER ? { ...meta, address: newAddress() } : meta,
    );
    expect(decode([{ ...call!, accounts }])).toEqual(changes);
  });

  it("does not know text that is no hex, an EVM call, or a call on another manager", () => {
    const [call] = encode([change("paused", true)]);
    const calls = [
      { ...call!, data: "0xzz" },
      { platform: "evm", to: "0x", value: 0n, data: "0x" },
    ];
    const foreign = encode([change("paused", true)], { manager: newAddress() });
    expect(decode([...(calls as SolanaCall[]), ...foreign]).map(({ kind }) => kind)).toEqual(
      Array(3).fill("unrecognized"),
    );
  });
});

describe("encoding", () => {
  const peer = (peerChain: string, address: string, decimals: number | null = 18) =>
    change("manager-peer", { address, decimals }, { peerChain });
  const link = (peerChain: string, address: string, transceiver = second) =>
    change("transceiver-peer", address, { peerChain, transceiver });

  it.each<[Change[], RegExp]>([
    [[peer("Base", ZERO_UNIVERSAL)], /zero address/],
    [[link("Base", ZERO_UNIVERSAL)], /zero address/],
    [[peer("Solana", universal("aa"))], /its own peer/],
    [[link("Solana", universal("aa"))], /its own peer/],
    [[peer("#1", universal("aa"))], /its own peer/],
    [[peer("#65536", universal("aa"))], /not a chain id/],
    [[peer("Base", "0xaa")], /not a 32-byte address/],
    [[peer("Base", universal("aa"), null)], /needs the decimals/],
    [[link("Sepolia", universal("aa"))], /only once/],
    [[link("Base", universal("aa")), link("Base", universal("aa"))], /only once/],
    [[link("Base", universal("aa"), pending)], /not an enabled transceiver/],
    [[change("transceiver-add", pending), link("Base", universal("aa"), pending)], /has not been read as a Wormhole/],
    [[change("outbound-limit", { units: 1n, decimals: 10 })], /has 10 decimals/],
    [[change("outbound-limit", { units: MAX_U64 + 1n, decimals: 9 })], /more than Solana can store/],
    [[peer("Base", universal("aa")), change("inbound-limit", tokens(-1), { peerChain: "Base" })], /is negative/],
    [[change("inbound-limit", tokens(1), { peerChain: "Base" })], /Add the route first/],
    [[change("threshold", 0)], /at least 1, and at most/],
    [[change("threshold", 3)], /at least 1, and at most/],
    [[change("transceiver-add", second)], /already a transceiver/],
    [[change("pauser", pending)], /only the owner can pause/],
    [[change("owner", universal("aa"))], /not a Solana address/],
    [[change("owner", PublicKey.default.toBase58())], /zero address/],
    [[change("claim-owner", second)], /can claim/],
    [[change("minter", pending, { scheme: "mint-authority" })], /only to the manager/],
    [[change("broadcast", "peer", { transceiver: second, peerChain: "Base" })], /no such peer/],
    [[change("paused", true, { chain: "Base" })], /is for Base/],
  ])("refuses what cannot or must not be done, case %#", (changes, message) => {
    expect(() => encode(changes)).toThrow(
      expect.objectContaining({ name: "UserError", message: expect.stringMatching(message) }),
    );
  });

  it("refuses to remove the last transceiver, or to let a locking manager mint", () => {
    const removals = [second, state.manager].map((before) => change("transceiver-remove", null, { before }));
    expect(() => encode(removals)).toThrow(/The last transceiver/);
    expect(() => encode([minter()], { mode: "locking" })).toThrow(/never mints/);
  });

  it("wants a transceiver's program, not its emitter", () => {
    expect(() => encode([link("Base", universal("aa"), rig.chain.emitter)])).toThrow(`the program ${state.manager}`);
  });

  it("prices NTT's accounts at the chain's rent, and the core's at no less than its own", () => {
    const changes = [...route("Base", second), change("broadcast", "id", { transceiver: second })];
    const costs = solanaCodec.encode(changes, { ...state, rentPerByte: 5080n }).map(({ cost }) => cost);
    expect(costs).toEqual([2_540_000n, 2_985_940n]);
  });

  it("does not count on a pause in the same proposal when it moves the mint authority", () => {
    expect(encode([change("paused", true), minter()])[1]!.program).toBe(TOKEN_PROGRAM);
  });

  it("groups each peer pair, in either order, and nothing else", () => {
    const [manager, limit, transceiver] = route("Base", second);
    const changes = [...route("Celo", second), transceiver!, manager!, limit!, change("paused", true)];
    const groups = solanaCodec.encode(changes, state);
    expect(groups.map(({ calls }) => calls.length)).toEqual([2, 2, 1]);
    expect(groups.flatMap((group) => group.changes)).toEqual(changes);
  });
});

describe("against web3.js", () => {
  it("agrees on which bytes are keys, and on derived addresses", () => {
    const property = fc.property(bytes32, address, (bytes, program) => {
      const [derived] = PublicKey.findProgramAddressSync([Buffer.from("peer"), bytes], new PublicKey(program));
      expect(findAddress(program, ["peer", bytes])).toBe(derived.toBase58());
      const hashed = derived.toBytes().reverse();
      expect(isOnCurve(hashed)).toBe(PublicKey.isOnCurve(hashed));
    });
    fc.assert(property, seeded);
    expect(isOnCurve(new PublicKey(FRESH_SIGNER).toBytes())).toBe(false);
  });

  it("takes non-canonical keys as Solana does, though web3.js refuses them", () => {
    const [prime, signBit] = [2n ** 255n - 19n, 2n ** 255n];
    // The validator reduces y modulo the prime and ignores the sign bit, even where x is 0 (at y = 1 and y = -1).
    for (const y of [...Array.from({ length: 19 }, (_, i) => BigInt(i)), prime - 1n]) {
      const spellings = (y < 19n ? [y, y + prime] : [y]).flatMap((value) => [value, value + signBit]);
      const canonical = PublicKey.isOnCurve(uintBytes(y, 32));
      for (const bytes of spellings.map((value) => uintBytes(value, 32))) {
        expect(isOnCurve(bytes), toHex(bytes)).toBe(canonical);
        expect(ed25519.utils.isValidPublicKey(bytes, true), "by ZIP 215").toBe(canonical);
      }
    }
  });

  it.each(["compileToLegacyMessage", "compileToV0Message"] as const)("lists the addresses after %s", (compile) => {
    const instructions = encode(route("Base", second)).map(toInstruction);
    const message = new TransactionMessage({ payerKey: new PublicKey(OWNER), recentBlockhash: OWNER, instructions })[
      compile
    ]();
    const { keys } = decodeTransaction(new VersionedTransaction(message).serialize()).message;
    expect(keys.map(({ address }) => address)).toEqual(message.staticAccountKeys.map(String));
  });
});
