import { describe, expect, it } from "vitest";
import { displayAmount } from "@/lib/ntt/amount";
import { checkFile } from "@/lib/ntt/checks";
import { limitInTokens } from "@/lib/ntt/deployment";
import { editDeployment, hasComments, normalizeDeploymentText, parseDeployment, parseOverrides } from "@/lib/ntt/file";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { clean, edited, evm, evmChain, sample, solana, textOf, withLimit } from "./file-support";

const { Base } = sample.chains;
const outboundOf = (text: string, options?: object) => parseDeployment(text, options).chains[0].outbound;
const codesOf = (text: string) => checkFile(parseDeployment(text)).map(({ code, chain }) => `${code} ${chain}`);

describe("a clean file", () => {
  it("gives every field, and no finding", () => {
    const deployment = parseDeployment(clean);
    expect(deployment.network).toBe("Mainnet");
    expect(deployment.chains.map(({ chain }) => chain)).toEqual(["Base", "Solana"]);
    expect(deployment.chains[0]).toStrictEqual({
      chain: "Base",
      version: "1.1.0",
      mode: "burning",
      paused: false,
      owner: Base.owner,
      pauser: Base.pauser,
      manager: Base.manager,
      token: Base.token,
      threshold: 1,
      wormhole: Base.transceivers.wormhole,
      outbound: { units: 1000_000000n, decimals: 6 },
      inbound: { Solana: { units: 1000_000000n, decimals: 6 } },
    });
    expect(checkFile(deployment)).toEqual([]);
  });

  it("leaves an absent or null field unmanaged", () => {
    const text = textOf({ network: "Testnet", chains: { Sepolia: { manager: evm(1), owner: null, limits: {} } } });
    expect(parseDeployment(text).chains).toStrictEqual([{ chain: "Sepolia", manager: evm(1) }]);
  });

  it("reads what the console key adds", () => {
    const chains = { Base: { transceivers: [evm(9)] }, Solana: { multisigs: solana(9) }, Sui: { manager: "0xAB" } };
    const [base, onSolana, sui] = parseDeployment(edited({ console: { chains } })).chains;
    expect([base.otherTransceivers, onSolana.multisigs]).toEqual([[evm(9)], [solana(9)]]);
    expect(sui).toEqual({ chain: "Sui", manager: "0xab" });
  });
});

describe("a file as people save it", () => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  it.each<[string, string | Uint8Array]>([
    ["a byte-order mark", Buffer.from(`\ufeff${clean}`)],
    ["UTF-16 from PowerShell", utf16(`\ufeff${clean.replaceAll("\n", "\r\n")}`)],
    ["big-endian UTF-16", utf16(`\ufeff${clean}`).swap16()],
    ["UTF-16 with no mark", utf16(clean)],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["a closing Ctrl-Z", `${clean}\x1a`],
    ["comments", `// Zoë's copy\n${clean.replace('"chains"', '/* both */ "chains"')}`],
    ["trailing commas", clean.replace(/(["}])\n/g, "$1,\n").replace(/,\n$/, "")],
    ["names in another case", clean.replace(/"(Base|Solana|Mainnet|burning|locking)"/g, (name) => name.toUpperCase())],
    ["keys in another case", clean.replace(/"(manager|limits|outbound)"/g, (key) => key.toUpperCase())],
    ["spaces round an address", clean.replace(Base.manager, ` ${Base.manager}\u00a0\u200b`)],
    ["a lower-case address", clean.replace(Base.owner, Base.owner.toLowerCase())],
    ["an upper-case address", clean.replace(Base.owner, Base.owner.toUpperCase())],
    ["quoted scalars", clean.replace("false", '"False"').replace('"threshold": 1', '"threshold": "1"')],
  ])("reads the same with %s", (_name, input) => {
    expect(Buffer.from(input).equals(Buffer.from(clean))).toBe(false);
    expect(parseDeployment(input)).toStrictEqual(parseDeployment(clean));
    expect(normalizeDeploymentText(input)).toBe(clean);
  });

  it.each([
    ['"1000.5"', "1,000.5"],
    ["1000.5", "1,000.5"],
    ["1000", "1,000"],
    ['"1000"', "1,000"],
    ['"1000."', "1,000"],
    ['" 1000.0 "', "1,000"],
    ['".5"', "0.5"],
    ['"999999"', "999,999"],
    ['"1,000,000.0"', "1,000,000"],
    ['"1 000 000.0"', "1,000,000"],
    ['"1_000_000.25"', "1,000,000.25"],
    ['"0"', "0"],
    ['"184467440737.095516150000000000"', "184,467,440,737.09551615"],
    ['"1.000000000000000000000001"', "1.000000000000000000000001"],
  ])("reads the limit %s as %s tokens", (json, tokens) => {
    expect(displayAmount(outboundOf(withLimit(json)))).toBe(tokens);
  });

  it("takes a limit with no dot in the unit that it is told, and one with a dot always in tokens", () => {
    const tokens = (json: string, limitsIn: string) =>
      displayAmount(limitInTokens(outboundOf(withLimit(json), { limitsIn }), 6));
    expect(tokens('"2500000"', "tokens")).toBe("2,500,000");
    expect(tokens('"2500000"', "base-units")).toBe("2.5");
    expect(tokens("25", "base-units")).toBe("0.000025");
    expect(tokens('"2500000.0"', "base-units")).toBe("2,500,000");
  });

  it("writes exactly the token's decimals once they are known, and rounds nothing", () => {
    const written = (json: string, decimals: number) => {
      const readings: any = { Base: { read: "ok", state: { token: { decimals } } } };
      const text = normalizeDeploymentText(withLimit(json), { readings, limitsIn: "base-units" });
      return JSON.parse(text).chains.Base.limits.outbound;
    };
    expect([written('"1,000.5"', 6), written("25", 6)]).toEqual(["1000.500000", "0.000025"]);
    expect([written('"7.0"', 0), written('"1.1234567"', 6)]).toEqual(["7.", "1.1234567"]);
  });

  it("tells a comment from slashes in a text", () => {
    expect(hasComments(edited({ docs: "https://example.com/*a*/" }))).toBe(false);
    expect(hasComments(`${clean}// end`)).toBe(true);
  });

  it.each([
    [{ "chains.Base.pauser": undefined, "chains.Base.pasuer": evm(9) }, "chains.Base.pasuer", "pauser"],
    [{ "chains.Base.outbound": "5.0" }, "chains.Base.outbound", "limits.outbound"],
    [{ "chains.Base.threshold": 2 }, "chains.Base.threshold", "transceivers.threshold"],
    [{ "chains.Base.limits.Ethereum": "5.0" }, "chains.Base.limits.Ethereum", "inbound.Ethereum"],
    [{ "chains.Base.oldTransceivers": [evm(9)] }, "chains.Base.oldTransceivers", "console.chains.Base.oldTransceivers"],
    [{ "console.retired": ["Base"] }, "console.retired", "chains.<Chain>.retired"],
    [{ "console.Base.retired": true }, "console.Base", "chains.Base"],
    [{ "console.chains.Solana.instance": solana(9) }, "console.chains.Solana.instance", "chains.Solana.instance"],
  ])("warns of a key that would be ignored by a slip: %j", (fields, path, meant) => {
    const message = `${path} is not a known key, so it is ignored. Did you mean "${meant}"?`;
    expect(checkFile(parseDeployment(edited(fields)))).toEqual([
      { code: "key-misspelt", severity: "warning", message },
    ]);
  });
});

describe("the forms that public deployments have", () => {
  it("reads one with no owner, pauser or limits, and an extra key", () => {
    const fields = ["Base", "Solana"].flatMap((chain) => ["owner", "pauser", "limits"].map((key) => [chain, key]));
    const gone = Object.fromEntries(fields.map(([chain, key]) => [`chains.${chain}.${key}`, undefined]));
    const text = edited({ ...gone, "chains.Solana.quoter": solana(9) });
    for (const chain of parseDeployment(text).chains) {
      expect(Object.keys(chain).filter((key) => /owner|pauser|bound/.test(key))).toEqual([]);
    }
    expect(codesOf(text)).toEqual([]);
  });

  it.each(["184467440737.095516150000000000", "184467440737.000000000000000000"])("takes %s as unlimited", (limit) => {
    expect(codesOf(edited({ "chains.Base.limits.inbound.Solana": limit }))).toEqual(["limit-unlimited Base"]);
  });

  it("warns of limits of 0, and accepts one manager address on several chains", () => {
    const chains = { Base: evmChain(1, { Ink: "5.0" }, "0.000000"), Ink: evmChain(1, { Base: "5.0" }, "0.000000") };
    expect(codesOf(edited({ chains }))).toEqual(["limit-zero Base", "limit-zero Ink"]);
  });

  it("keeps a Sui chain visible", () => {
    const token = `0x${"2".padStart(64, "0")}::sui::SUI`;
    const text = edited({ "chains.Sui": { manager: `0x${"a0".repeat(32)}`, token } });
    expect(parseDeployment(text).chains[2]).toMatchObject({ chain: "Sui", token });
    expect(codesOf(text)).toEqual(["chain-unsupported Sui"]);
  });

  it("invents no route between two locking chains", () => {
    const locking = { mode: "locking", managerVariant: "wethUnwrap" };
    const text = edited({
      chains: {
        Ethereum: { ...evmChain(1, { Base: "1000.0" }), ...locking },
        Optimism: { ...evmChain(2, { Base: "1000.0" }), ...locking },
        Base: evmChain(3, { Ethereum: "1000.0", Optimism: "1000.0" }),
      },
    });
    const { chains } = parseDeployment(text);
    expect(chains.map(({ inbound }) => Object.keys(inbound))).toEqual([["Base"], ["Base"], ["Ethereum", "Optimism"]]);
    expect(chains[0].managerVariant).toBe("wethUnwrap");
    expect(codesOf(text)).toEqual([]);
  });

  it("keeps all nine decimals of a Solana limit", () => {
    const { inbound } = parseDeployment(edited({ "chains.Solana.limits.inbound.Base": "1234.567890123" })).chains[1];
    expect(inbound.Base).toEqual({ units: 1234_567890123n, decimals: 9 });
  });

  it("reads one chain with 24 decimals and an unknown top-level key", () => {
    const text = edited({ chains: { Base: evmChain(1, {}, `1000.${"0".repeat(24)}`) }, external: { Near: {} } });
    expect(outboundOf(text)).toEqual({ units: 10n ** 27n, decimals: 24 });
    expect(codesOf(text)).toEqual([]);
    expect(normalizeDeploymentText(text)).toBe(text);
  });
});

describe("an edit", () => {
  it("keeps unknown keys in order, and every digit of a number", () => {
    const extras = '{\n  "z": 12345678901234567890.10,\n  "1": [],\n  "__proto__": {},\n';
    const text = clean.replace("{\n", extras);
    const edits = [{ path: ["chains", "base", "paused"], value: true }];
    expect(editDeployment(text, edits)).toBe(text.replace("false", "true"));
  });

  it("will not choose between duplicate keys", () => {
    expect(() => editDeployment('{"a": 1, "a": 2}', [])).toThrow("a: This key appears again on line 1.");
  });
});

describe("what lies outside the SDK's chains", () => {
  const codes = (text: string) => checkFile(parseDeployment(text)).map(({ code, chain }) => `${code} ${chain}`);

  it.each(["Fantom", "Scroll", "Mantle", "Blast", "Xlayer"])("takes %s, which the SDK has dropped", (chain) => {
    const text = edited({ [`chains.${chain}.manager`]: evm(9), [`chains.Base.limits.inbound.${chain}`]: "5.0" });
    expect(codes(text)).toEqual([`chain-unsupported ${chain}`]);
    expect(parseOverrides(JSON.stringify({ chains: { [chain]: { rpc: "http://127.0.0.1:1" } } }))).toEqual({});
  });

  it("names a dropped chain in what an earlier release stored, and nothing else", () => {
    const stored = { peers: { "#34": 1, "#4242": 2 }, peerChain: "#10", title: "#34", note: '{"#34":' };
    const named = { ...stored, peers: { Scroll: 1, "#4242": 2 }, peerChain: "Fantom" };
    expect(fromStoredJson(JSON.stringify(stored))).toEqual(named);
  });

  it("lists XRPL once the top-level section has its manager", () => {
    const route = edited({ "chains.Base.limits.inbound.Xrpl": "5.0", xrpl: { token: "native", decimals: 6 } });
    expect(codes(route)).toEqual(["peer-unlisted Base"]);
    const text = edited({ "xrpl.manager": "rCustody", "console.chains.Xrpl.manager": "0x01" }, route);
    expect(codes(text)).toEqual(["chain-unsupported Xrpl"]);
    expect(JSON.parse(normalizeDeploymentText(text)).xrpl).toEqual(JSON.parse(text).xrpl);
  });
});
