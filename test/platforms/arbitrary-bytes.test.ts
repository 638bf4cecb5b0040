import fc from "fast-check";
import { bytesToHex, toFunctionSelector } from "viem";
import { describe, expect, it } from "vitest";
import type { Call, Contracts } from "@/lib/ntt/call";
import { describeChange } from "@/lib/ntt/changes/describe";
import { managerAbi } from "@/lib/platforms/evm/abi";
import { allDecoders } from "@/lib/platforms/evm/codec/entries";
import { evmCodec } from "@/lib/platforms/evm/codec";
import { discriminator, toHex } from "@/lib/platforms/solana/bytes";
import { solanaCodec } from "@/lib/platforms/solana/codec";
import { evm, solana } from "../ntt/file-support";

const seeded = { seed: 99, numRuns: 3000 };
const tail = fc.uint8Array({ maxLength: 140, size: "max" }).map((bytes) => bytesToHex(bytes).slice(2));

describe("the EVM decoder", () => {
  const [manager, transceiver, token] = [evm(1), evm(2), evm(3)];
  const contracts = { network: "Mainnet", chain: "Base", manager, transceivers: [transceiver], token, decimals: 18 };
  const decode = (call: object) => evmCodec.decode([{ platform: "evm", ...call } as Call], contracts as Contracts);
  const call = (data: fc.Arbitrary<string>) =>
    fc.record({ to: fc.constantFrom(manager, transceiver, token, evm(4)), value: fc.bigInt(0n, 1n), data });

  it("calls arbitrary bytes unrecognised, and shows them whole", () => {
    const property = fc.property(call(tail.map((digits) => `0x${digits}`)), ({ to, value, data }) => {
      const after = { target: to, value, data };
      expect(decode({ to, value, data })).toMatchObject([{ kind: "unrecognized", after }]);
    });
    fc.assert(property, seeded);
  });

  it("has words for any arguments after a known selector", () => {
    const selector = fc.constantFrom(
      ...allDecoders.map((known) => known.selector),
      ...managerAbi.map(toFunctionSelector),
    );
    const word = fc.constantFrom(1, 8, 16, 160, 256).chain((bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n));
    const words = fc.array(word, { maxLength: 4 }).map((all) => all.map((n) => n.toString(16).padStart(64, "0")));
    const data = fc.tuple(selector, fc.oneof(words, tail)).map((parts) => parts.flat().join(""));
    const kinds = new Set<string>();
    const property = fc.property(call(data), (one) => {
      const changes = decode(one);
      expect(changes.length).toBeGreaterThan(0);
      for (const change of changes) expect(describeChange(change).sentence).not.toMatch(/undefined|NaN/);
      kinds.add(changes[0].kind);
    });
    fc.assert(property, seeded);
    expect(kinds.size).toBeGreaterThan(5);
  });
});

describe("the Solana decoder", () => {
  const [manager, token] = [solana(1), solana(2)];
  const contracts = { network: "Mainnet", chain: "Solana", manager, transceivers: [manager], token, decimals: 9 };
  const names = `set_peer set_wormhole_peer set_paused set_threshold set_inbound_limit set_outbound_limit
    transfer_ownership claim_ownership register_transceiver deregister_transceiver broadcast_wormhole_peer`;

  it("calls arbitrary bytes and accounts unrecognised, also after a known discriminator", () => {
    const start = fc.constantFrom("0x", ...names.split(/\s+/).map((name) => toHex(discriminator("global", name))));
    const meta = fc.record({ address: fc.nat(9).map(solana), signer: fc.boolean(), writable: fc.boolean() });
    const property = fc.property(start, tail, fc.array(meta), (opening, rest, accounts) => {
      const data = `${opening}${rest}`;
      const call = { platform: "solana", program: manager, accounts, data } as Call;
      const changes = solanaCodec.decode([call], contracts as Contracts);
      expect(changes).toMatchObject([{ kind: "unrecognized", after: { target: manager, data } }]);
    });
    fc.assert(property, seeded);
  });
});
