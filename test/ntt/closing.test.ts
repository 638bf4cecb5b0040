import { describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { describeChange } from "@/lib/ntt/changes/describe";
import { checkFile, checkOutcome } from "@/lib/ntt/checks";
import { CLOSED_PEER } from "@/lib/ntt/closed";
import { normalizeDeploymentText, parseDeployment, writeDeployment } from "@/lib/ntt/file";
import { diffDeployments, validateChanges } from "@/lib/ntt/plan";
import { isWell, statusOf } from "@/lib/ntt/status";
import { edited, problemsOf } from "./file-support";
import { addressOn, after, brief, limitOn, mesh, peerOn } from "./mesh";

const CLOSE = { "console.chains.Sepolia.closed": ["Solana"] };
const RETIRE = { "console.chains.BaseSepolia.retired": true };

/** A healthy mesh, its pulled file with some fields set, and the readings once that file's plan has executed. */
function closing(fields: Record<string, unknown>, spoil = (_world: ReturnType<typeof mesh>): unknown => null) {
  const world = mesh();
  const pulled = writeDeployment(null, "Testnet", world.readings);
  spoil(world as any);
  const text = edited(fields, pulled);
  const deployment = parseDeployment(text);
  const before = statusOf(deployment, world.readings);
  return { ...world, pulled, text, deployment, before, done: after(world.readings, before.changes) };
}

describe("closing a route", () => {
  it("closes both ends when one lists it, and is clean only then", () => {
    const { deployment, before, done, on } = closing(CLOSE);
    expect(brief(before.changes)).toEqual([
      ...["manager-peer Sepolia Solana", "inbound-limit Sepolia Solana"],
      ...["manager-peer Solana Sepolia", "inbound-limit Solana Sepolia"],
    ]);
    expect(describeChange(before.changes[0]).sentence).toMatch(/\(closed\).*tokens sent to it from now on are lost/);
    expect(validateChanges(on.Sepolia, before.changes.slice(0, 2), {})).toEqual([]);
    expect(brief(before.findings)).toEqual(["route-not-closed Sepolia Solana", "route-not-closed Solana Sepolia"]);
    expect(before.troubles).toEqual([{ status: "not-closed", text: "2 routes not closed" }]);

    const status = statusOf(deployment, done);
    expect([status.sync, isWell(status), status.changes]).toEqual(["in-sync", true, []]);
    expect(brief(status.findings)).toEqual(["route-closed Sepolia Solana", "route-closed Solana Sepolia"]);
  });

  it.each([
    ["a peer", { kind: "manager-peer", after: peerOn("Solana") }],
    ["a limit", { kind: "inbound-limit", after: limitOn("Sepolia", 1).limit }],
  ])("reports %s that reopens it, before and after it executes, with a fix", (_, fields) => {
    const { deployment, done } = closing(CLOSE);
    const changes = [{ chain: "Sepolia", peerChain: "Solana", before: null, ...fields }] as any[];
    const critical = { code: "route-not-closed", severity: "critical", chain: "Sepolia" };
    expect(checkOutcome(deployment, done, [{ chain: "Sepolia", changes }]).whole).toMatchObject([critical]);
    const reopened = after(done, changes);
    const [finding] = statusOf(deployment, reopened).findings;
    expect(finding).toMatchObject(critical);
    expect(isWell(statusOf(deployment, after(reopened, finding.fix!)))).toBe(true);
  });

  it("goes as far as Solana's NTT 2 allows, and says how far that is", () => {
    const fields = { ...CLOSE, "chains.Solana.version": "2.0.0" };
    const { deployment, before, done } = closing(fields, ({ on }) => (on.Solana.version = "2.0.0"));
    expect(brief(before.changes).slice(2)).toEqual(["inbound-limit Solana Sepolia"]);
    const { sync, findings } = statusOf(deployment, done);
    expect([sync, brief(findings)[0]]).toEqual(["in-sync", "route-half-closed Solana Sepolia"]);
  });

  it("closes a stranger's peer under an id with no name", () => {
    const { deployment, before, done } = closing({ "console.chains.Sepolia.closed": ["#4242"] }, ({ on }) => {
      on.Sepolia.peers["#4242"] = peerOn("Solana");
    });
    expect(before.changes).toMatchObject([{ peerChain: "#4242", after: { address: CLOSED_PEER } }]);
    expect(statusOf(deployment, done)).toMatchObject({ sync: "in-sync", findings: [{ code: "route-closed" }] });
  });

  it("reopens once the entry is gone, and is critical until then", () => {
    const { pulled, done } = closing(CLOSE);
    const { findings, changes } = statusOf(parseDeployment(pulled), done);
    expect(brief(findings).slice(0, 2)).toEqual(["peer-mismatch Sepolia Solana", "peer-mismatch Solana Sepolia"]);
    expect(statusOf(parseDeployment(pulled), after(done, changes))).toMatchObject({ sync: "in-sync", findings: [] });
  });

  it("is recorded by a pull, which never takes it out", () => {
    const { pulled, text, readings, done } = closing(CLOSE);
    const recorded = parseDeployment(writeDeployment(pulled, "Testnet", done));
    expect(statusOf(recorded, done).sync).toBe("in-sync");
    expect(JSON.parse(writeDeployment(text, "Testnet", readings)).console.chains.Sepolia.closed).toEqual(["Solana"]);
    expect(JSON.parse(normalizeDeploymentText(text)).chains).toEqual(JSON.parse(pulled).chains);
  });

  it("shows in a diff of two files, both ways", () => {
    const { pulled, deployment } = closing(CLOSE);
    const [closed, reopened] = [
      diffDeployments(parseDeployment(pulled), deployment),
      diffDeployments(deployment, parseDeployment(pulled)),
    ];
    expect(brief(closed.changes)).toEqual(["manager-peer Sepolia Solana", "manager-peer Solana Sepolia"]);
    expect(brief(closed.findings)).toEqual(["route-closing Sepolia Solana", "route-closing Solana Sepolia"]);
    expect(reopened.changes.map(({ kind }) => kind)).not.toContain("transceiver-peer");
    expect(brief(reopened.findings)).toEqual(["route-reopening Sepolia Solana", "route-reopening Solana Sepolia"]);
  });

  it("does not take a chain's number for a misspelt name", () => {
    expect(problemsOf(edited({ "console.chains.Base.closed": ["30"], "console.chains.#34.retired": true }))).toEqual([
      { path: "console.chains.#34", message: expect.stringContaining('chain #34 is "Scroll"') },
      { path: "console.chains.Base.closed.0", message: expect.stringContaining('from "#1" to "#65535"') },
    ]);
  });

  it("refuses a chain's own name and a misspelt one, and notices the key in the wrong place", () => {
    expect(problemsOf(edited({ "console.chains.Base.closed": ["Base", "Solanna"] }))).toEqual([
      { path: "console.chains.Base.closed.0", message: expect.stringContaining('"retired": true') },
      { path: "console.chains.Base.closed.1", message: expect.stringContaining('Did you mean "Solana"') },
    ]);
    const [{ message }] = checkFile(parseDeployment(edited({ "chains.Base.retired": true })));
    expect(message).toContain('"console.chains.Base.retired"');
  });
});

describe("retiring a chain", () => {
  it("pauses it and closes the other ends, and reports an unpause", () => {
    const { deployment, before, done } = closing(RETIRE);
    expect(brief(before.changes)).toEqual([
      ...["manager-peer Sepolia BaseSepolia", "inbound-limit Sepolia BaseSepolia", "paused BaseSepolia"],
      ...["manager-peer Solana BaseSepolia", "inbound-limit Solana BaseSepolia"],
    ]);
    const status = statusOf(deployment, done);
    expect([status.sync, isWell(status)]).toEqual(["in-sync", true]);
    expect(status.findings.filter(({ severity }) => severity !== "note")).toEqual([]);

    const running = after(done, [{ kind: "paused", chain: "BaseSepolia", before: true, after: false }]);
    expect(statusOf(deployment, running).findings[0]).toMatchObject({
      code: "chain-not-retired",
      severity: "critical",
    });
  });

  it("stays clean once the chain is gone from the file, also after a pull", () => {
    const { text, done } = closing(RETIRE);
    const { BaseSepolia: _gone, ...readings } = done;
    const pulled = writeDeployment(edited({ "chains.BaseSepolia": undefined }, text), "Testnet", readings);
    const status = statusOf(parseDeployment(pulled), readings);
    expect([status.sync, ...brief(status.findings)]).toEqual([
      ...["in-sync", "route-closed Sepolia BaseSepolia", "route-closed Solana BaseSepolia"],
    ]);
  });

  it("closes the route with a chain that the Wormhole SDK has dropped", () => {
    const scroll = { address: toUniversal(addressOn("Sepolia", "scroll")), decimals: 18 };
    const fields = { "chains.Scroll.manager": addressOn("Sepolia", "scroll"), "console.chains.Scroll.retired": true };
    const { deployment, before, done } = closing(fields, ({ on }) => (on.Sepolia.peers.Scroll = scroll));
    expect(brief(before.changes)).toEqual(["manager-peer Sepolia Scroll"]);
    const status = statusOf(deployment, done);
    expect([status.sync, isWell(status), ...new Set(status.findings.map(({ severity }) => severity))]).toEqual([
      "in-sync",
      true,
      "note",
    ]);
  });
});
