import { onTestFinished } from "vitest";
import { auditHead, listAudit } from "@/lib/audit";
import type { Chain } from "@/lib/ntt/chains";
import { startSandbox } from "@/sandbox";
import { getToken } from "@/lib/tokens/config";
import { CAUSE_NAMES } from "@/lib/alerts/alert";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { resolveEnded } from "@/lib/alerts/endings";
import { alertsFromAudit } from "@/lib/alerts/from-audit";
import { pollChain } from "@/lib/monitor/poll";
import { ROUTING_KEY, startReceiver } from "../support/alert-receiver";
import { testDb } from "../support/db";
import { driveConsole } from "../support/proposals";
import { startRpcProxy } from "@/sandbox/rpc-proxy";

/** A console that watches a sandbox, with Sepolia behind a proxy, and tells a local webhook of everything. */
export async function startWatching() {
  const [sandbox, db, receiver] = await Promise.all([startSandbox(), testDb(), startReceiver()]);
  const [sepolia, base] = sandbox.evm;
  const proxy = await startRpcProxy(sepolia.rpcUrl);
  const overrides = { ...sandbox.overrides, Sepolia: { ...sandbox.overrides.Sepolia, rpc: [proxy.url] } };
  const app = await driveConsole(db, sandbox, { overrides });
  await app.admin.post("/api/alert-channels", { name: "All", kind: "webhook", url: receiver.url, causes: CAUSE_NAMES });
  let seen = 0;

  /** A change is seen at one poll, and judged at the next. */
  async function poll(chain: Chain, times = 2) {
    for (let i = 0; i < times; i++) await pollChain(db, await getToken(db, app.slug), chain);
  }

  /** The watcher's audit entries, and the alerts at the receiver, since the last call. */
  async function news() {
    await alertsFromAudit(db);
    await deliverAlerts(db);
    const { entries } = await listAudit(db, { kind: "change", limit: 500 });
    const fresh = entries.filter(({ seq }) => seq > seen).reverse();
    seen = (await auditHead(db)).seq;
    const alerts = receiver.taken.splice(0).map(({ body }) => body);
    return { entries: fresh, kinds: fresh.map(({ kind }) => kind), alerts, types: alerts.map(({ type }) => type) };
  }

  for (const { chain } of sandbox.chains) await poll(chain, 1);
  const path = `/api/tokens/${app.slug}/unexplained`;
  return {
    ...{ sandbox, sepolia, base, solana: sandbox.solana!, db, app, proxy, poll, news, path },
    open: async (): Promise<any[]> => (await app.admin.get(path)).body.unexplained,
    stop: () => Promise.all([sandbox.stop(), db.close(), receiver.stop(), proxy.stop()]),
  };
}

export type Watching = Awaited<ReturnType<typeof startWatching>>;

/** Adds a PagerDuty channel for one test. `open` gives its incidents, once what has ended is resolved. */
export async function startPager({ db, app }: Watching, cause: string) {
  const { url, incidents, stop } = await startReceiver();
  const channel = {
    name: "Pager",
    kind: "pagerduty",
    url: `${url}/pagerduty`,
    routingKey: ROUTING_KEY,
    causes: [cause],
  };
  const { id } = (await app.admin.post("/api/alert-channels", channel)).body;
  onTestFinished(async () => void (await Promise.all([app.admin.delete(`/api/alert-channels/${id}`), stop()])));
  return {
    async open() {
      await deliverAlerts(db);
      await resolveEnded(db, Date.now() + 60_000);
      await deliverAlerts(db);
      return [...incidents.values()];
    },
  };
}
