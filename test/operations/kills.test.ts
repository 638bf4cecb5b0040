import { mkdtempSync, rmSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Connection, PublicKey } from "@solana/web3.js";
import { accounts } from "@sqds/multisig";
import { parseAbi, parseUnits } from "viem";
import { expect, it, onTestFinished, vi } from "vitest";
import { listAudit, verifyAudit } from "@/lib/audit";
import { openDb } from "@/lib/db";
import { editDeployment } from "@/lib/ntt/file";
import { startSandbox } from "@/sandbox";
import { multisigSigners } from "@/sandbox/signers";
import { startConsole } from "../support/console";
import { readManager } from "../support/evm";
import { fulfil } from "../support/proposals";
import { becomeAdmin, remoteApi } from "../support/remote";
import { startRpcProxy, type RpcRequest } from "@/sandbox/rpc-proxy";

/**
 * When the console is killed during a request. A moment that never comes falls back to `answered`.
 * - `before`: the wallet has done its part, and the console never hears of it.
 * - `write`: as the database first writes its log, so in the middle of a commit.
 * - `rpc`: at its first question to a chain. `unsent` and `broadcast`: as it sends, with the node getting it or not.
 */
type Moment = "before" | "write" | "rpc" | "unsent" | "broadcast" | "answered";

interface Step {
  name: string;
  moments: Moment[];
  /** The request to make. After a kill it is made again, whether or not it had worked. */
  request(): Promise<[method: string, path: string, body: object]>;
  done(): Promise<boolean>;
}

// `npm run soak` kills each step at every one of its moments, and CI at its first.
const isSoak = process.env.MODE === "soak";
const KILLS = isSoak ? 20 : 8;

it(`loses nothing and sends nothing twice through ${KILLS} kills`, { timeout: 900_000 }, async () => {
  const dataDir = mkdtempSync(join(tmpdir(), "ntt-console-kills-"));
  // One poll as it starts, and none after: whatever catches up does so from the chain, unasked.
  const start = () => startConsole({ dataDir, env: { NTT_CONSOLE_POLL_SECONDS: "3600" } });
  const sandbox = await startSandbox({ evm: 1 });
  const [[evm], solana] = [sandbox.evm, sandbox.solana!];
  const proxies = await Promise.all(sandbox.chains.map(({ rpcUrl }) => startRpcProxy(rpcUrl)));
  let app = await start();
  onTestFinished(async () => {
    await Promise.all([app.stop("SIGKILL"), sandbox.stop(), ...proxies.map((proxy) => proxy.stop())]);
    rmSync(dataDir, { recursive: true, force: true });
  });
  const { credentials } = await becomeAdmin(app);
  const api = () => remoteApi(app.url, credentials);
  const chains = sandbox.chains.map(({ chain, coreBridge }, i) => [
    chain,
    { rpc: proxies[i]!.url, contracts: { coreBridge } },
  ]);
  const overrides = JSON.stringify({ chains: Object.fromEntries(chains) });
  await api().ok("POST", "/api/tokens", { name: "Acme", text: sandbox.deployment, overrides });

  const connection = new Connection(solana.rpcUrl);
  const multisig = new PublicKey(solana.multisig);
  const safeAbi = parseAbi(["function nonce() view returns (uint256)"]);
  const counts = async () => ({
    safeNonce: Number(await evm.client.readContract({ address: evm.ownerSafe, abi: safeAbi, functionName: "nonce" })),
    squadsIndex: Number((await accounts.Multisig.fromAccountAddress(connection, multisig)).transactionIndex),
    solanaSends: (await connection.getSignaturesForAddress(multisig)).length,
  });
  const before = await counts();

  const proposal = async () => {
    const { open, closed } = await api().get("/api/proposals");
    expect(open.length + closed.length).toBeLessThanOrEqual(1);
    return [...open, ...closed][0];
  };

  function legStep(platform: "evm" | "solana", action: string, signerIndex: number, moments: Moment[]): Step {
    const signer = multisigSigners[signerIndex]!;
    const { address } = signer[platform];
    const leg = async () => (await proposal()).legs[platform === "evm" ? 0 : 1];
    const done = async () => {
      const { status, approvals } = await leg();
      return status === "executed" || (action !== "execute" && approvals.includes(address));
    };
    let result: string | undefined;
    return {
      name: `${action} on ${platform} as ${signer.label}`,
      moments,
      done,
      async request() {
        const path = `/api/proposals/${(await proposal()).id}/legs/${(await leg()).id}`;
        // A Solana transaction that never left is signed afresh, since its blockhash may have expired.
        if (result === undefined || (platform === "solana" && !(await done())))
          result = await fulfil(sandbox, signer, await api().ok("POST", `${path}/prepare`, { action, address }));
        return ["POST", `${path}/submit`, { action, result }];
      },
    };
  }

  const edits = sandbox.chains.map(({ chain }) => ({ path: ["chains", chain, "limits", "outbound"], value: "750.0" }));
  const steps: Step[] = [
    {
      name: "save the config",
      moments: ["write", "answered"],
      request: async () => ["PUT", "/api/tokens/acme/config", { text: editDeployment(sandbox.deployment, edits) }],
      done: async () => (await api().get("/api/tokens/acme")).token.version === 2,
    },
    {
      name: "propose",
      moments: ["rpc", "write", "answered"],
      request: async () => ["POST", "/api/tokens/acme/proposals", { title: "Lower limits", reason: "A test." }],
      done: async () => (await proposal()) !== undefined,
    },
    legStep("evm", "sign", 0, ["before", "write", "answered"]),
    legStep("solana", "create", 0, ["unsent", "broadcast", "answered"]),
    legStep("evm", "sign", 1, ["rpc", "answered"]),
    legStep("solana", "approve", 1, ["broadcast", "answered"]),
    legStep("evm", "execute", 2, ["before", "write", "answered"]),
    legStep("solana", "execute", 2, ["broadcast", "answered"]),
  ];

  /** Makes a request, kills the console at `moment`, and gives the status of the answer if one came. */
  async function killDuring(request: Awaited<ReturnType<Step["request"]>>, moment: Moment) {
    const kill = () => void app.child.kill("SIGKILL");
    const intercept = ({ method }: RpcRequest) => {
      const sending = method === "sendTransaction" && (moment === "unsent" || moment === "broadcast");
      if (sending || moment === "rpc") kill();
      return sending && moment === "unsent" ? { error: { code: -32000, message: "dropped" } } : undefined;
    };
    for (const proxy of proxies) proxy.reset({ intercept });
    const watcher = moment === "write" ? watch(join(dataDir, "database/pg_wal"), kill) : undefined;
    const answer =
      moment === "before"
        ? null
        : await api()
            .call(...request)
            .catch(() => null);
    watcher?.close();
    expect(await app.stop("SIGKILL")).toBeNull();
    for (const proxy of proxies) proxy.reset();
    return answer;
  }

  let kills = 0;
  for (const [index, step] of steps.entries()) {
    for (const moment of isSoak ? step.moments : step.moments.slice(0, 1)) {
      const where = `${step.name}, killed at "${moment}"`;
      const request = await step.request();
      const { entries: acknowledged } = await api().get("/api/audit?limit=500");
      const answer = await killDuring(request, moment);
      kills++;
      app = await start();

      // Proposing a second time is refused, and anything else is taken again without effect.
      if (answer)
        expect(step.name === "propose" ? [200, 409] : [200], `${where}: ${answer.text}`).toContain(answer.status);
      if (moment === "answered" || answer) expect(await step.done(), where).toBe(true);
      if (moment === "unsent") expect(await step.done(), where).toBe(false);
      if (moment === "broadcast" || (moment === "before" && step.name.startsWith("execute")))
        await vi.waitFor(async () => expect(await step.done(), where).toBe(true), { timeout: 60_000, interval: 100 });
      for (const earlier of steps.slice(0, index))
        expect(await earlier.done(), `${earlier.name}, after ${where}`).toBe(true);
      const { entries } = await api().get("/api/audit?limit=500");
      expect(entries.slice(-acknowledged.length), where).toEqual(acknowledged);
    }
    if (!isSoak) await api().call(...(await step.request()));
    expect(await step.done(), step.name).toBe(true);
  }

  const { id, status } = await proposal();
  expect([kills, status]).toEqual([KILLS, "executed"]);
  expect(await readManager(evm, "getCurrentOutboundCapacity")).toBe(parseUnits("750", 18));
  expect(await counts()).toEqual({
    safeNonce: before.safeNonce + 1,
    squadsIndex: before.squadsIndex + 1,
    solanaSends: before.solanaSends + 3,
  });

  await app.stop();
  const db = await openDb({ dataDir });
  const [verdict, { entries }] = await Promise.all([verifyAudit(db), listAudit(db, { limit: 500 })]).finally(db.close);
  expect(verdict).toMatchObject({ ok: true, entries: entries.length });
  const told = (kind: string) => entries.filter((entry) => entry.kind === kind && (entry.proposal ?? id) === id).length;
  const kinds = ["config.saved", "proposal.created", "leg.signed", "leg.sent", "leg.executed", "proposal.executed"];
  expect(kinds.map(told)).toEqual([1, 1, 2, 4, 2, 1]);
});
