import { base58 } from "@scure/base";
import { pad, zeroHash } from "viem";
import { describe, expect, it } from "vitest";
import type { Contracts } from "@/lib/ntt/call";
import { isVerified } from "@/lib/imports/verdict";
import { GOVERNANCE_PROGRAMS } from "@/lib/owners/governance/kind";
import { discriminator, toHex } from "@/lib/platforms/solana/bytes";
import { solanaCodec } from "@/lib/platforms/solana/codec";
import { findAddress } from "@/lib/platforms/solana/pda";
import { TOKEN_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { evm, refusalOf, solana } from "../ntt/file-support";
import * as forms from "./forms";

const { calldata, decode, governanceMessage, limitData, manager, oneCall, owner, texts, vaaOf, wrappings } = forms;
const critical = (text: string) =>
  decode(text)
    .findings.filter(({ severity }) => severity === "critical")
    .map(({ message }) => message)
    .join(" ");

function expectLimitOfSeven(text: string) {
  const { changes } = decode(text);
  expect([critical(text), changes.map(({ kind }) => kind)]).toEqual(["", ["outbound-limit"]]);
  const { units, decimals } = changes[0].after as any;
  expect(units).toBe(7n * 10n ** BigInt(decimals));
}

describe("decode finds an NTT call", () => {
  it.each(Object.keys(texts))("in %s", (name) => expectLimitOfSeven(texts[name]));
  it.each(Object.keys(wrappings))("through %s", (name) =>
    expectLimitOfSeven(oneCall(owner, wrappings[name](manager, limitData(7n)))),
  );

  it("in bare calldata, once it is told the target", () => {
    expect(refusalOf(() => decode(limitData(7n)))[0].message).toContain("--to");
    expect(decode(limitData(7n), { to: manager }).changes).toMatchObject([{ kind: "outbound-limit", chain: "Base" }]);
  });
});

describe("decode fails closed", () => {
  it.each(Object.keys(wrappings))("on an unknown call through %s", (name) => {
    expect(critical(oneCall(owner, wrappings[name](manager, "0x12345678")))).toContain("Its selector is 0x12345678.");
  });

  it.each(Object.keys(wrappings).filter((name) => !/Governor/.test(name)))("on %s that is not the owner", (name) => {
    expect(isVerified(decode(oneCall(evm(99), wrappings[name](manager, limitData(7n)))))).toBe(false);
  });

  it("on a VAA from another emitter, and a priority fee that could drain the payer", () => {
    expect(critical(vaaOf(governanceMessage(limitData(7n)), "0x05"))).toContain("not the emitter");
    expect(critical(base58.encode(forms.solanaTransaction(10 ** 12).serializeMessage()))).toContain("priority fee");
  });

  it("on a proposal whose calldata differs from its lists", () => {
    const propose = { openZeppelin: wrappings["a Governor"](manager, limitData(8n)) };
    const text = JSON.stringify({ ...JSON.parse(texts["a proposal's lists"]), propose });
    expect(refusalOf(() => decode(text))).toMatchObject([{ path: "propose.openZeppelin" }]);
  });

  it("on a timelock's change to its own rules", () => {
    const text = oneCall(owner, wrappings.schedule(owner, calldata("updateDelay(uint256)", 0n)));
    expect(critical(text)).toContain("Its selector is 0x64d62353: updateDelay(seconds: 0).");
  });
});

describe("an unrecognised call", () => {
  it("shows its selector, and its name and arguments where they are known", () => {
    const grant = calldata("grantRole(bytes32,address)", zeroHash, evm(7));
    expect(critical(oneCall(evm(99), grant))).toContain(
      `0x2f2ff15d: grantRole(role: ${zeroHash}, account: ${evm(7)}).`,
    );
    expect(critical(oneCall(evm(99), `${grant}00`))).toContain("grantRole(bytes32,address), but its arguments are");
    const disguised = calldata("setAxelarChainId(uint16,string,string)", 2, "a\u202eb\n", pad("0x01"));
    expect(critical(oneCall(evm(99), disguised))).toContain('name: "a\\u202eb\\u000a"');
  });

  it("does so on Solana too", () => {
    const contracts = { chain: "Solana", manager: solana(2), transceivers: [], token: null } as unknown as Contracts;
    const reasonOf = (program: string, data: any) =>
      (solanaCodec.decode([{ platform: "solana", program, accounts: [], data }], contracts)[0].after as any).reason;
    const setPaused = toHex(discriminator("global", "set_paused"));
    expect(reasonOf(solana(9), `${setPaused}01`)).toContain(`${setPaused}: set_paused(paused: true).`);
    expect(reasonOf(TOKEN_PROGRAM, "0x070500000000000000")).toContain("0x07: mint_to(amount: 5).");
    expect(reasonOf(solana(9), "0x0102030405060708ff")).toContain("Its discriminator is 0x0102030405060708.");
  });
});

it("knows each governance program on Solana by the address that it signs as", () => {
  for (const [address, program] of Object.entries(GOVERNANCE_PROGRAMS))
    expect(findAddress(program, ["governance"])).toBe(address);
});
