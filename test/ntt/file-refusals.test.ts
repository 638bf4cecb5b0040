import { describe, expect, it } from "vitest";
import { MAX_FILE_BYTES, normalizeDeploymentText, parseLimit, parseOverrides } from "@/lib/ntt/file";
import { clean, edited, evm, problemsOf, refusalOf, sample, solana, textOf, withLimit } from "./file-support";

const ZERO = `0x${"0".repeat(40)}`;
const saying = (words: string, path?: string) => [{ path, message: expect.stringContaining(words) }];

describe("a limit that is ambiguous or lossy", () => {
  it.each([
    ['"1,000"', 'Write "1000.0" or "1.000".'],
    ['"1.000,5"', "Use one dot, before the decimals"],
    ['"1,00,000.0"', "Use one dot, before the decimals"],
    ['"1.000.000"', "Use one dot, before the decimals"],
    ["9007199254740993", 'Put it in quotes: "9007199254740993".'],
    ["0.12345678901234567", 'Put it in quotes: "0.12345678901234567".'],
    ["1e21", "has an exponent"],
    ["-5", "is negative"],
    ['"-0.5"', "is negative"],
    ['"0x10"', "is not a number"],
    ['"10k"', "is not a number"],
    ['""', "The limit is empty"],
    ["true", "must be an amount of tokens"],
    ['"1000000"', "1,000,000 tokens, or base units (0.000000000001 tokens at 18 decimals). Add .0 for tokens, or pass"],
    ['"100000000000000000000000.0"', "more than Base can store"],
  ])("refuses %s with its path and the fix", (json, words) => {
    expect(problemsOf(withLimit(json))).toEqual(saying(words, "chains.Base.limits.outbound"));
  });

  it("is refused in a form by the same rules, where no dot always means tokens", () => {
    expect(refusalOf(() => parseLimit("1,000"))).toEqual(saying('Write "1000.0" or "1.000".'));
    expect(parseLimit("5000000")).toEqual({ units: 5_000_000n, decimals: 0 });
  });

  it("is not turned from base units into tokens until the decimals have been read", () => {
    const problems = refusalOf(() => normalizeDeploymentText(withLimit('"5000000"'), { limitsIn: "base-units" }));
    expect(problems).toEqual(saying("Base units need the token's decimals", "chains.Base.limits.outbound"));
  });
});

describe("a field at fault", () => {
  it.each<[string, unknown, string]>([
    ["network", undefined, 'This is missing. Write "Mainnet" or "Testnet".'],
    ["network", "Prod", '"Prod" is not known'],
    ["chains", {}, "No chain is listed"],
    ["chains", [], "must be an object"],
    ["chains.Etherium", { manager: evm(1) }, 'Did you mean "Ethereum"?'],
    ["chains.Base Sepolia", { manager: evm(1) }, 'Did you mean "BaseSepolia"?'],
    ["chains.Sepolia", { manager: evm(1) }, "Sepolia is a Testnet chain, but the network is Mainnet"],
    ["chains.Base.manager", undefined, "Write the address of the NTT manager on Base"],
    ["chains.Base.manager", evm(1).slice(0, -1), "This has 39."],
    ["chains.Base.manager", solana(1), "is not an address on Base"],
    ["chains.Base.owner", `0xaB${"c".repeat(38)}`, "fails its checksum"],
    ["chains.Base.owner", evm(1).replace(/a/i, "\u0430"), "\\u0430"],
    ["chains.Solana.owner", evm(1), "is not an address on Solana"],
    ["chains.Solana.owner", solana(200).slice(0, 36), "is not an address on Solana"],
    ["chains.Base.mode", "minting", 'Write "locking" or "burning"'],
    ["chains.Base.paused", 0, "must be true or false"],
    ["chains.Base.transceivers.threshold", 0, "whole number from 1 to 64"],
    ["chains.Base.transceivers.threshold", 1.5, "whole number from 1 to 64"],
    ["chains.Base.limits.inbound.Base", "1.0", "cannot be its own peer"],
    ["chains.Base.limits.inbound.Solana", null, "remove the entry if there is no such route"],
    ["chains.Base.limits.inbound.Solanna", "1.0", 'Did you mean "Solana"?'],
    ["console.chains.Ink", { multisigs: [] }, 'Ink is not under "chains"'],
  ])("refuses %s as %j", (path, value, words) => {
    expect(problemsOf(edited({ [path]: value }))).toEqual(saying(words, path));
  });

  it("refuses a duplicate key, also in another spelling", () => {
    const twice = (key: string) => clean.replace('"paused": false,', `"paused": false, "${key}": true,`);
    expect(problemsOf(twice("paused"))).toEqual(saying("appears again on line 7", "chains.Base.paused"));
    expect(problemsOf(twice("Paused"))).toEqual(saying("appears twice", "chains.Base.paused"));
    const chains = { ...sample.chains, base: sample.chains.Base };
    expect(problemsOf(textOf({ ...sample, chains }))).toEqual(saying("appears twice", "chains.Base"));
  });

  it.each<[string, Record<string, string>]>([
    [
      "base units and placeholders",
      { "Base.owner": ZERO, "Base.manager": ZERO, "Base.limits.outbound": `1${"0".repeat(23)}`, "Base.pauser": ZERO },
    ],
    ["a template", { "Base.manager": "", "Base.token": "REPLACE_ME", "Solana.transceivers.wormhole.address": "" }],
    ["made-up addresses", { "Base.owner": `0x${"GH12".repeat(10)}`, "Solana.token": "0OIl".repeat(10) }],
  ])("names every fault at once in %s", (_name, fields) => {
    const faults = Object.fromEntries(Object.entries(fields).map(([path, value]) => [`chains.${path}`, value]));
    expect(problemsOf(edited(faults)).map(({ path }) => path)).toEqual(Object.keys(faults));
  });
});

describe("a file that is no JSON object", () => {
  it.each<[string, string | Uint8Array]>([
    ["The file is empty.", new Uint8Array()],
    ["must hold one JSON object", "[]"],
    ["may be cut short", clean.slice(0, -3)],
    ["line 2, column 3: unexpected text. Keys and text values go in straight", clean.replace('"network"', "“network”")],
    ["line 2, column 1: a merge conflict is not resolved", clean.replace("{\n", "{\n<<<<<<< HEAD\n")],
    ["a Markdown fence", `\`\`\`json\n${clean}\`\`\``],
    ["there is more text after", clean + clean],
    ["Line 2 is not valid UTF-8. Save the file as UTF-8.", Buffer.from(`\n// Zoë\n${clean}`, "latin1")],
    ["UTF-32", Uint8Array.of(0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0)],
    ["larger than 4 MB", clean.padEnd(MAX_FILE_BYTES + 1)],
    ["nests more than 64 levels", `{"a":${"[".repeat(1_000_000)}`],
  ])("says: %s", (words, input) => {
    expect(problemsOf(input)).toEqual(saying(words));
  });

  it("stops after 500 problems", () => {
    const chains = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`Chain${i}`, {}]));
    expect(problemsOf(textOf({ network: "Mainnet", chains })).slice(500)).toEqual(saying("Stopped after 500"));
  });
});

describe("overrides", () => {
  const rpc = "http://127.0.0.1:1/secret-key";
  const problems = (file: object) => refusalOf(() => parseOverrides(textOf(file)));

  it("reads one address or several, as people save them, and passes over what the SDK alone uses", () => {
    const chains = {
      sepolia: { RPC: ` ${rpc} `, contracts: { coreBridge: evm(1).toLowerCase(), relayer: "x" } },
      Solana: { rpc: [rpc, `${rpc}2`] },
      Sui: { rpc: "anything" },
    };
    expect(parseOverrides(Buffer.from(`\ufeff// keys\r\n${textOf({ api: "x", chains })}`, "utf16le"))).toEqual({
      Sepolia: { rpc: [rpc], coreBridge: evm(1) },
      Solana: { rpc: [rpc, `${rpc}2`] },
    });
  });

  it("gives a chain's headers to each endpoint that has none of its own", () => {
    const [shared, own] = [{ "x-api-key": "one" }, { Authorization: "Bearer two" }];
    const list = [rpc, { url: `${rpc}2`, httpHeaders: own, trusted: true }, { URL: `${rpc}3`, httpHeaders: {} }, rpc];
    const chains = { Sepolia: { rpc: list, httpHeaders: shared }, Solana: { httpHeaders: shared } };
    expect(parseOverrides(textOf({ chains }))).toEqual({
      Sepolia: {
        rpc: [rpc, `${rpc}2`, `${rpc}3`],
        rpcOptions: { [rpc]: { httpHeaders: shared }, [`${rpc}2`]: { httpHeaders: own, trusted: true } },
      },
      Solana: { rpc: [] },
    });
  });

  it.each<[string, object, string]>([
    ["httpHeaders", { rpc, httpHeaders: "x-api-key: secret-key" }, "must be an object"],
    ["httpHeaders", { rpc, httpHeaders: { "x-api-key: secret-key": "" } }, "Header 1 needs a name"],
    ["httpHeaders", { rpc, httpHeaders: { a: "1", b: "secret-key\nc: d" } }, "Header 2 needs a value"],
    ["httpHeaders", { rpc, httpHeaders: { a: "1", A: "secret-key" } }, "name of an earlier one"],
    ["httpHeaders", { rpc, httpHeaders: { "Content-Length": "1" } }, "sets itself"],
    ["httpHeader", { rpc, httpHeader: {} }, 'Did you mean "httpHeaders"?'],
    ["trusted", { rpc, trusted: true }, "one endpoint"],
    ["rpc.0.url", { rpc: [{ trusted: true }] }, "missing"],
    ["rpc.0.trusted", { rpc: [{ url: rpc, trusted: "false" }] }, "true or false"],
    ["rpc.0", { rpc: [{ url: rpc, headers: { a: "secret-key" } }] }, "has only"],
    ["rpc.1", { rpc: [rpc, { url: rpc, trusted: true }] }, "listed twice"],
    ["rpc.1", { rpc: [rpc, null] }, "starts with https://"],
  ])("refuses a slip in an endpoint's %s, and quotes no secret", (path, Sepolia, words) => {
    const found = problems({ chains: { Sepolia } });
    expect(found).toEqual(saying(words, `chains.Sepolia.${path}`));
    expect(JSON.stringify(found)).not.toContain("secret-key");
  });

  it.each<[string, object, string]>([
    ["Sepolia", { Sepolia: { rpc } }, 'belongs under "chains"'],
    ["chain", { chain: { Sepolia: { rpc } } }, 'Did you mean "chains"?'],
    ["chains.Sepolia", { chains: { Sepolia: rpc } }, "must be an object"],
    ["chains.Sepoli", { chains: { Sepoli: { rpc } } }, 'Did you mean "Sepolia"?'],
    ["chains.Sepolia.rpcs", { chains: { Sepolia: { rpcs: [rpc] } } }, 'Did you mean "rpc"?'],
    ["chains.Sepolia.rpcUrl", { chains: { Sepolia: { rpcUrl: rpc } } }, 'Did you mean "rpc"?'],
    ["chains.Sepolia.url", { chains: { Sepolia: { url: rpc } } }, 'Did you mean "rpc"?'],
    ["chains.Sepolia.rpc", { chains: { Sepolia: { rpc: rpc.replace("http", "ws") } } }, "starts with https://"],
    ["chains.Sepolia.rpc.1", { chains: { Sepolia: { rpc: [rpc, "secret-key"] } } }, "starts with https://"],
  ])("refuses a slip at %s rather than fall back to a public RPC", (path, file, words) => {
    expect(problems(file)).toEqual(saying(words, path));
    expect(JSON.stringify(problems(file))).not.toContain("secret-key");
  });

  it("does not quote a key in a syntax error", () => {
    expect(refusalOf(() => parseOverrides("{ secret-key }"))[0].message).not.toContain("secret-key");
  });
});
