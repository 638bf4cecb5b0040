import fc from "fast-check";
import { formatUnits, getAddress } from "viem";
import { describe, expect, it } from "vitest";
import { compareAmounts, displayAmount, formatAmount, MAX_U64 } from "@/lib/ntt/amount";
import { checkFile } from "@/lib/ntt/checks";
import { normalizeDeploymentText, parseDeployment, parseLimit, parseOverrides } from "@/lib/ntt/file";
import { diffDeployments } from "@/lib/ntt/plan";
import { isUserError } from "@/lib/ntt/problem";
import { clean, edited, sample, textOf, withLimit } from "./file-support";

const seeded = { seed: 4_242, numRuns: 1000 };
const amount = fc
  .tuple(fc.bigInt(0n, MAX_U64), fc.integer({ min: 1, max: 24 }))
  .map(([units, decimals]) => ({ units, decimals }));

/** Null for a refusal. Any other error is a crash, and fails the test. */
function tried<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (!isUserError(error) || error.problems.length === 0) throw error;
    return null;
  }
}

/** Asserts a property that says whether its input was accepted, and that both outcomes were met. */
function assertBothWays<T>(arbitrary: fc.Arbitrary<T>, accepts: (value: T) => boolean, numRuns = seeded.numRuns) {
  const seen = new Set<boolean>();
  fc.assert(
    fc.property(arbitrary, (value) => void seen.add(accepts(value))),
    { ...seeded, numRuns },
  );
  expect(seen.size).toBe(2);
}

describe("the amount parser", () => {
  it("reads back what the console and viem write", () => {
    const property = fc.property(amount, (value) => {
      expect(parseLimit(formatAmount(value))).toEqual(value);
      expect(compareAmounts(parseLimit(formatUnits(value.units, value.decimals)), value)).toBe(0);
      const shown = displayAmount(value);
      if (!/^\d+,\d{3}$/.test(shown)) expect(compareAmounts(parseLimit(shown), value)).toBe(0);
    });
    fc.assert(property, seeded);
  });

  it("refuses any text, or keeps its every digit and its decimal point", () => {
    const unit = fc.constantFrom(..."00123456789..,, _'-+ex\u00a0\u0663");
    const texts = fc.oneof(fc.string({ unit, maxLength: 12 }), fc.string({ unit: "binary" }));
    const accepts = (text: string) => {
      const read = tried(() => parseLimit(text));
      if (read === null) return false;
      expect(text.trim()).toMatch(/^\d{0,3}(\d*|([,_'\s]\d{3})+)(\.\d*)?$/);
      const [whole, fraction = ""] = text.replace(/[^\d.]/g, "").split(".");
      expect(read).toEqual({ units: BigInt(whole + fraction), decimals: fraction.length });
      return true;
    };
    assertBothWays(texts, accepts, 10_000);
  });

  it("takes a JSON number only where a tool that reads doubles sees the same value", () => {
    assertBothWays(amount, (value) => {
      const digits = formatAmount(value);
      const read = tried(() => parseDeployment(withLimit(digits)).chains[0].outbound);
      if (read === null) return false;
      const asDouble = Number(digits).toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 21 });
      expect([compareAmounts(read, value), compareAmounts(read, parseLimit(asDouble))]).toEqual([0, 0]);
      return true;
    });
  });
});

describe("the file reader", () => {
  const address = fc.bigInt(1n, 2n ** 160n - 1n).map((n) => getAddress(`0x${n.toString(16).padStart(40, "0")}`));
  const chainName = fc.constantFrom("Ethereum", "Base", "Optimism", "Arbitrum", "Bsc");
  const entry = fc.record(
    { manager: address, owner: address, mode: fc.constantFrom("locking", "burning"), outbound: amount },
    { requiredKeys: ["manager"], noNullPrototype: true },
  );
  const habits: ((text: string) => string)[] = [
    (text) => text.replaceAll("\n", "\r\n"),
    (text) => text.replace(/(["}])(\r?\n +})/g, "$1,$2"),
    (text) => text.replaceAll("{", "{ /* note */"),
    (text) => text.toLowerCase(),
    (text) => text.replace(/"(0x\w+)"/g, '" $1 "'),
    (text) => text.replace(/\d+(?=\.)/g, (whole) => BigInt(whole).toLocaleString("en-US")),
    (text) => `\ufeff${text}`,
  ];

  it("gives the deployment that was written, whatever the habits of who saved it", () => {
    const deployments = fc.dictionary(chainName, entry, { minKeys: 1 });
    const encodings = fc.constantFrom<BufferEncoding>("utf8", "utf16le");
    const property = fc.property(deployments, fc.subarray(habits), encodings, (wanted, chosen, encoding) => {
      const chains = Object.entries(wanted).map(([chain, { outbound, ...rest }]) => [
        chain,
        { ...rest, limits: outbound && { outbound: formatAmount(outbound) } },
      ]);
      const text = textOf({ network: "Mainnet", chains: Object.fromEntries(chains) });
      const saved = Buffer.from(
        chosen.reduce((soFar, habit) => habit(soFar), text),
        encoding,
      );
      const expected = Object.entries(wanted).map(([chain, fields]) => ({ chain, ...fields }));
      expect(parseDeployment(saved)).toEqual({ network: "Mainnet", chains: expected });
      expect(normalizeDeploymentText(saved)).toBe(text);
    });
    fc.assert(property, { ...seeded, numRuns: 300 });
  });

  it("refuses arbitrary bytes without crashing", () => {
    const property = fc.property(fc.uint8Array({ minLength: 3, maxLength: 200 }), (bytes) => {
      expect([tried(() => parseDeployment(bytes)), tried(() => parseOverrides(bytes))]).toEqual([null, null]);
    });
    fc.assert(property, seeded);
  });

  /** What is accepted must survive the checks and a diff, and mean the same once the console has written it. */
  function acceptsSoundly(input: string | Uint8Array): boolean {
    const read = tried(() => parseDeployment(input));
    if (read === null) return false;
    checkFile(read);
    diffDeployments(parseDeployment(clean), read);
    const written = normalizeDeploymentText(input);
    expect(parseDeployment(written)).toEqual(read);
    expect(Object.keys(JSON.parse(written).chains)).toEqual(read.chains.map(({ chain }) => chain));
    return true;
  }

  it("refuses a damaged file, or reads it soundly", () => {
    const damage = fc.tuple(fc.nat(clean.length), fc.nat(3), fc.uint8Array({ maxLength: 2 }));
    const bytes = Buffer.from(clean);
    assertBothWays(damage, ([at, removed, inserted]) =>
      acceptsSoundly(Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)])),
    );
  });

  it("refuses any value in any field, or reads it soundly", () => {
    const pathsIn = (value: unknown, prefix: string): string[] =>
      typeof value !== "object"
        ? []
        : Object.entries(value).flatMap(([key, item]) => [prefix + key, ...pathsIn(item, `${prefix}${key}.`)]);
    const paths = fc.constantFrom(...pathsIn(sample, ""), "console", "console.chains.Base.transceivers");
    assertBothWays(fc.tuple(paths, fc.jsonValue({ maxDepth: 2 })), ([path, value]) =>
      acceptsSoundly(edited({ [path]: value })),
    );
  });
});
