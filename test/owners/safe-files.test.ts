import { encodeFunctionData, keccak256, parseAbi, stringToBytes } from "viem";
import { describe, expect, it } from "vitest";
import { parseBuilderFile, toBuilderFile } from "@/lib/owners/safe/builder-file";
import { parseSafeTransactionJson, toSafeTransactionJson } from "@/lib/owners/safe/transaction-json";
import type { EvmCall } from "@/lib/ntt/call";
import { deployer, pauseSender } from "@/sandbox/signers";
import { safeBatch } from "./safe-batch";

const [safe, to] = [deployer.evm.address, pauseSender.evm.address];
const calls: EvmCall[] = [{ platform: "evm", to, value: 2n ** 70n, data: "0x8456cb59" }];

describe("a Transaction Builder file", () => {
  const file = toBuilderFile({ chainId: 1, safe, calls, name: "Pause", description: "Drill", createdAt: 5 });
  const parseOne = (transaction: object) =>
    parseBuilderFile({ chainId: "1", transactions: [{ to, value: "0", ...transaction }] }).calls[0];
  const parseInput = (type: string, x: unknown) =>
    parseOne({ contractMethod: { name: "f", inputs: [{ name: "x", type }] }, contractInputsValues: { x } });

  it("carries the checksum of the Builder's serialisation", () => {
    const meta = `{["createdFromSafeAddress","description","name"]"${safe}","Drill",null,}`;
    const transactions = `[{["data","to","value"]"0x8456cb59","${to}","${2n ** 70n}",}]`;
    const text = `{["chainId","createdAt","meta","transactions","version"]"1",5,${meta},${transactions},"1.0",}`;
    expect(file.meta.checksum).toBe(keccak256(stringToBytes(text)));
  });

  it("reads back, also when renamed, but not when edited", () => {
    expect(parseBuilderFile(JSON.stringify(file))).toEqual({
      chainId: 1,
      safe,
      calls,
      name: "Pause",
      description: "Drill",
    });
    expect(parseBuilderFile({ ...file, meta: { ...file.meta, name: "Other" } }).calls).toEqual(calls);
    expect(() => parseBuilderFile({ ...file, chainId: "2" })).toThrow("meta.checksum: The checksum does not match");
  });

  it("encodes a method and its inputs, without losing digits", () => {
    const inputs = [
      { name: "on", type: "bool" },
      { name: "amounts", type: "uint256[]" },
      {
        name: "",
        type: "tuple",
        components: [
          { name: "who", type: "address" },
          { name: "note", type: "string" },
        ],
      },
    ];
    const contractInputsValues = { on: "false", amounts: "[1, 1000000000000000001]", 2: `[${safe}, "a, [b]"]` };
    const abi = parseAbi(["function f(bool, uint256[], (address, string))"]);
    expect(parseOne({ data: null, contractMethod: { name: "f", inputs }, contractInputsValues }).data).toBe(
      encodeFunctionData({ abi, args: [false, [1n, 10n ** 18n + 1n], [safe, "a, [b]"]] }).toLowerCase(),
    );
  });

  it("prefers data to a method, as the Builder does", () => {
    expect(parseOne({ data: "0x1234", contractMethod: { name: "f", inputs: [] } }).data).toBe("0x1234");
  });

  it.each([
    ["uint8", "256"],
    ["uint256", ""],
    ["uint256", 1e18],
    ["bool", "yes"],
    ["bytes", "0x123"],
    ["address", "0x12"],
    ["uint8[2]", "[1]"],
    ["string", undefined],
  ])("names the input when a %s is %j", (type, value) => {
    expect(() => parseInput(type, value)).toThrow(
      `transactions.0.contractInputsValues.x: This is not a valid ${type}.`,
    );
  });

  it("names what else is wrong", () => {
    expect(() => parseBuilderFile("{")).toThrow("not valid JSON");
    expect(() => parseBuilderFile("[]")).toThrow("is a JSON object");
    expect(() => parseBuilderFile({ chainId: "1", transactions: [] })).toThrow("transactions: The batch has no calls.");
    expect(() => parseOne({ value: "1.5" })).toThrow('transactions.0.value: "1.5" will not do.');
    expect(() => parseOne({ operation: 1 })).toThrow("transactions.0.operation: A batch holds plain calls only.");
  });
});

describe("a Safe transaction as JSON", () => {
  const payload = safeBatch({ controller: { address: safe, version: "1.3.0", nonce: 9 }, chainId: 8453, calls });
  const json = toSafeTransactionJson(payload, { chain: "Base" });
  const parse = (value: unknown) => parseSafeTransactionJson(value, { network: "Mainnet" });

  it("reads back what it writes, with numbers and addresses spelled either way", () => {
    expect(parse(JSON.stringify(json))).toEqual({ chain: "Base", payload });
    expect(parse({ ...json, nonce: "9", gasPrice: 0, safe: safe.toLowerCase() }).payload).toEqual(payload);
  });

  it.each([
    ["chain", "Solana"],
    ["chain", "Sepolia"],
    ["version", "2.0.0"],
    ["safe", safe.replace(/[a-f]/, (digit) => digit.toUpperCase())],
    ["value", 1e18],
    ["data", "0x1"],
    ["operation", 2],
    ["nonce", -1],
    ["gasPrice", undefined],
  ])("names %s when it is %j", (path, value) => {
    expect(() => parse({ ...json, [path]: value })).toThrow(new RegExp(`^${path}: .*Write`));
  });
});
