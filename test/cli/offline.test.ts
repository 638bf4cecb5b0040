import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { version } from "@/package.json";
import { clean, edited, evm, evmChain, sample, withLimit } from "../ntt/file-support";
import { cli, cliJson, scratch } from "./run";

const { dir, save } = scratch();
const file = save(clean);
const offline = { Base: { read: "offline" }, Solana: { read: "offline" } };

describe("check", () => {
  it("is quiet on a healthy file, however it was saved", async () => {
    const stdout = "2 chains on Mainnet: no findings. No chain was read.\n";
    expect(await cli("check", file)).toEqual({ code: 0, stdout, stderr: "" });
    const utf16 = save(Buffer.from(`\ufeff${clean}`, "utf16le"));
    expect(await cliJson("check", utf16)).toEqual({ code: 0, chains: offline, changes: [], findings: [], errors: [] });
  });

  it("exits 0 on a warning, and 1 on a critical finding", async () => {
    const warned = await cliJson("check", save(edited({ "chains.Sui.manager": "0x1" })));
    expect(warned).toMatchObject({ code: 0, chains: { Sui: { read: "unsupported" } } });
    expect(warned.findings).toMatchObject([{ code: "chain-unsupported", severity: "warning", chain: "Sui" }]);

    const { code, findings } = await cliJson("check", save(edited({ "chains.Base.limits.inbound.Ink": "1.0" })));
    const finding = { code: "peer-unlisted", severity: "critical", chain: "Base", peerChain: "Ink" };
    expect([code, findings]).toEqual([1, [{ ...finding, message: expect.any(String) }]]);
  });

  it("exits 2 with every problem, on stderr or in the JSON", async () => {
    const bad = save(edited({ "chains.Base.owner": "", "chains.Base.limits.outbound": "1,000" }));
    const { code, errors } = await cliJson("check", bad);
    expect([code, errors.map(({ path }) => path)]).toEqual([2, ["chains.Base.owner", "chains.Base.limits.outbound"]]);
    const stderr = errors.map(({ path, message }) => `error: ${path}: ${message}\n`).join("");
    expect(await cli("check", bad)).toEqual({ code: 2, stdout: "", stderr });
  });

  it("takes the unit of a limit with no dot from --limits-in", async () => {
    const inWei = save(withLimit(`"1${"0".repeat(21)}"`));
    expect((await cliJson("check", inWei)).errors[0].message).toContain("pass --limits-in base-units");
    const told = await cliJson("check", inWei, "--limits-in", "base-units");
    expect(told).toMatchObject({ code: 0, findings: [{ code: "limit-base-units", severity: "note" }] });
  });
});

describe("diff", () => {
  const raised = save(edited({ "chains.Base.limits.inbound.Solana": "25000.000000" }));

  it("sees no difference in spelling or order", async () => {
    const mesh = (names: string[]) => {
      const inbound = (own: string) => names.filter((name) => name !== own).map((name) => [name, "0.0"]);
      const chains = names.map((name) => [name, evmChain(name.length, Object.fromEntries(inbound(name)))]);
      return edited({ chains: Object.fromEntries(chains) });
    };
    const names = ["Base", "Ink", "Monad", "Optimism"];
    const respelt = mesh(names.toReversed()).replaceAll('"1000.000000"', "1000").toLowerCase();
    const result = await cli("diff", save(mesh(names)), save(respelt));
    expect(result).toEqual({ code: 0, stdout: "No differences.\n", stderr: "" });
  });

  it("gives a limit as token strings, as a sentence, and as a table", async () => {
    const change = { chain: "Base", kind: "inbound-limit", peerChain: "Solana" };
    const changes = [{ ...change, before: "1000.000000", after: "25000.000000" }];
    expect(await cliJson("diff", file, raised)).toEqual({
      code: 0,
      chains: offline,
      changes,
      findings: [],
      errors: [],
    });
    expect((await cli("diff", file, raised)).stdout).toContain(
      "Base: inbound from Solana 1,000 → 25,000 tokens per day, 25×\n",
    );
    expect((await cli("diff", file, raised, "--format", "markdown")).stdout).toContain(
      "| Base | inbound from Solana | 1,000 | 25,000 tokens per day (25×) | loosens |\n",
    );
  });

  it("gives two changes when both pausers move", async () => {
    const moved = edited({ "chains.Base.pauser": evm(9), "chains.Base.transceivers.wormhole.pauser": evm(9) });
    const values = { chain: "Base", before: sample.chains.Base.pauser, after: evm(9) };
    expect((await cliJson("diff", file, save(moved))).changes).toMatchObject([
      { kind: "pauser", ...values },
      { kind: "transceiver-pauser", ...values },
    ]);
  });

  it("exits 1 on a critical finding that the later file brings", async () => {
    const unlisted = save(edited({ "chains.Base.limits.inbound.Ink": "1.0" }));
    expect(await cliJson("diff", file, unlisted)).toMatchObject({ code: 1, findings: [{ code: "peer-unlisted" }] });
    expect(await cliJson("diff", unlisted, unlisted)).toMatchObject({ code: 0, findings: [] });
  });

  it("names the file of each problem", async () => {
    const [old, next] = [save(withLimit("-1")), save("{")];
    const { code, errors } = await cliJson("diff", old, next);
    expect([code, ...errors.map(({ message }) => /\(in (.*)\)$/.exec(message)[1])]).toEqual([2, old, next]);
  });

  it("keeps a file's text from becoming Markdown", async () => {
    const { stdout } = await cli(
      "diff",
      file,
      save(edited({ "chains.Base.version": "[a](b)|@c" })),
      "--format=markdown",
    );
    expect(stdout).toContain("\\[a\\](b)\\|\\@c");
  });
});

describe("the command line", () => {
  it.each([
    [["check", join(dir, "absent.json")], "there is no such file"],
    [["check", dir], "it is a folder"],
    [["check"], "missing required argument 'file'"],
    [["check", file, "--limits-in", "wei"], "Allowed choices are tokens, base-units"],
    [["status", file, "--overides", file], "Did you mean --overrides?"],
    [["status", file, "--overrides", join(dir, "absent.json")], "there is no such file"],
    [["chek", file], "Did you mean check?"],
  ])("answers bad use with exit code 2, in JSON too: %#", async (args, words) => {
    expect(await cliJson(...args)).toMatchObject({ code: 2, errors: [{ message: expect.stringContaining(words) }] });
  });

  it("gives its version and its commands", async () => {
    expect(await cli("--version")).toEqual({ code: 0, stdout: `${version}\n`, stderr: "" });
    const { code, stdout } = await cli("--help");
    const fixed = "serve demo sandbox check diff status pull plan decode pause audit".split(" ");
    expect([code, fixed.filter((name) => !stdout.includes(`\n  ${name} `))]).toEqual([0, []]);
  });
});
