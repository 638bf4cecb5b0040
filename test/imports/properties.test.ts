import { base58, base64 } from "@scure/base";
import fc from "fast-check";
import { bytesToHex, decodeFunctionData, encodeFunctionData, hexToBytes, parseAbi, type Hex } from "viem";
import { describe, expect, it } from "vitest";
import { isVerified } from "@/lib/imports/verdict";
import { describeChange } from "@/lib/ntt/changes/describe";
import { isUserError } from "@/lib/ntt/problem";
import { encodeMessage, parseMessage, withPlaceholders } from "@/lib/owners/governance/message";
import { parsePrototxt, toPrototxt } from "@/lib/owners/governance/prototxt";
import { setOutboundLimit } from "@/lib/platforms/solana/codec/routes";
import { solana } from "../ntt/file-support";
import { calldata, decode, governanceMessage, limitData, manager, oneCall, owner, texts, wrappings } from "./forms";

const seeded = (numRuns: number) => ({ seed: 14, numRuns });

/** Null where the input is refused. Any other error is a crash. */
function orRefused<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (isUserError(error)) return null;
    throw error;
  }
}

/** A few items changed, added or removed, or the end cut off. */
function damaged<T>(items: T[], item: fc.Arbitrary<T>) {
  const edit = fc.tuple(
    fc.nat(items.length),
    fc.constantFrom(1, 1, 1, 0, 32, items.length),
    fc.array(item, { maxLength: 1 }),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 2 })
    .map((edits) => edits.reduce((now, [at, cut, put]) => now.toSpliced(at, cut, ...put), items));
}
const byte = fc.oneof(fc.constantFrom(0, 1, 0x20, 0xff), fc.nat(255));
const damagedHex = (hex: Hex) => damaged([...hexToBytes(hex)], byte).map((bytes) => bytesToHex(Uint8Array.from(bytes)));

const wrapped = Object.values(wrappings).map((wrap) => wrap(manager, limitData(7n)));
const program = solana(8);
const solanaCall = withPlaceholders(setOutboundLimit({ manager: solana(2), sender: solana(1) }, 7n), solana(1));
const messages = [governanceMessage(limitData(7n)), encodeMessage({ chain: "Solana", contract: program }, solanaCall)];

describe("no input crashes a decoder", () => {
  const character = fc.constantFrom(...'019afxzO+/="{}[]:,#-. \n\u202e');
  const json = fc.dictionary(
    fc.constantFrom(
      ..."chain chainId from to data value calls targets values calldatas signatures propose vaa transactions safe".split(
        " ",
      ),
    ),
    fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom<unknown>(
        "Base",
        "Solana",
        manager,
        [manager],
        "0x",
        ["0x"],
        [0],
        [null],
        [{ platform: "solana" }],
      ),
    ),
  );
  const encoded = fc.tuple(
    fc.uint8Array({ maxLength: 300 }),
    fc.constantFrom<(bytes: Uint8Array) => string>(bytesToHex, base58.encode, base64.encode),
  );
  const inputs = {
    "damaged text": fc.oneof(
      ...Object.values(texts).map((text) => damaged([...text], character).map((all) => all.join(""))),
    ),
    "damaged calldata": fc.oneof(...wrapped.map(damagedHex)).map((data) => oneCall(owner, data)),
    "a damaged governance message": fc.oneof(...messages.map(damagedHex)),
    "any JSON": json.map((value) => JSON.stringify(value)),
    "any bytes or text": fc.oneof(
      encoded.map(([bytes, encode]) => encode(bytes)),
      fc.string({ unit: "binary" }),
    ),
  };

  it.each(Object.entries(inputs))("%s is decoded or refused", (_name, input) => {
    const property = fc.property(input, (text) => {
      const { changes = [], findings = [] } = orRefused(() => decode(text)) ?? {};
      const sentences = [
        ...changes.map((change) => describeChange(change).sentence),
        ...findings.map((it) => it.message),
      ];
      expect(sentences.join()).not.toMatch(/undefined|NaN|\[object/);
    });
    fc.assert(property, seeded(800));
  });
});

describe("nothing is verified unless it encodes back to the same bytes", () => {
  const abi = parseAbi(
    `execute(address,bytes) execute(address,uint256,bytes) forward(bytes) performGovernance(bytes)
    schedule(address,uint256,bytes,bytes32,bytes32,uint256) execute(address,uint256,bytes,bytes32,bytes32)
    scheduleBatch(address[],uint256[],bytes[],bytes32,bytes32,uint256) executeBatch(address[],uint256[],bytes[],bytes32,bytes32)
    queueTransaction(address,uint256,string,bytes,uint256) executeTransaction(address,uint256,string,bytes,uint256)
    propose(address[],uint256[],bytes[],string) propose(address[],uint256[],string[],bytes[],string)
    execute(address[],uint256[],bytes[],bytes32) execTransactionFromModule(address,uint256,bytes,uint8)
    execTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,bytes)`
      .split(/\s+/)
      .map((signature) => `function ${signature}`),
  );

  it("through any wrapper", () => {
    const verdicts = { true: 0, false: 0 };
    const property = fc.property(fc.oneof(...wrapped.map(damagedHex)), (data) => {
      const decoded = decode(oneCall(owner, data));
      verdicts[`${isVerified(decoded)}`]++;
      if (!isVerified(decoded)) return;
      expect(encodeFunctionData({ abi, ...decodeFunctionData({ abi, data }) } as any).toLowerCase()).toBe(data);
      expect(decoded.changes).toMatchObject([{ kind: "outbound-limit" }]);
      // The change that is shown, encoded afresh, is the call inside, and it is aimed at the manager.
      const shown = calldata("setOutboundLimit(uint256)", (decoded.changes[0].after as any).units);
      for (const part of [shown, manager.toLowerCase()]) expect(data).toContain(part.slice(2));
    });
    fc.assert(property, seeded(2000));
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(50);
  });

  it("in a governance message, and in its proposal for the guardians", () => {
    let read = 0;
    const property = fc.property(fc.oneof(...messages.map(damagedHex)), fc.string(), (hex, description) => {
      const message = orRefused(() => parseMessage(hexToBytes(hex)));
      if (message === null) return;
      read++;
      expect(encodeMessage(message, message.call)).toBe(hex);
      const payload: any = { message: hex, envelope: { guardianSet: 4, sequence: 1n, nonce: 2 } };
      expect(parsePrototxt(toPrototxt(payload, `${description}\nmessages: {`))).toEqual([hex]);
    });
    fc.assert(property, seeded(800));
    expect(read).toBeGreaterThan(50);
  });
});
