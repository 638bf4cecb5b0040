import { Gauge, Registry } from "prom-client";
import { auditHead } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { readDisk } from "@/lib/db/disk";
import { entriesOf } from "@/lib/ntt/state";
import { settings } from "@/lib/runtime/settings";
import { listTokens } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { route } from "../_http/route";

/** What the database holds, so every process gives the same answer. No chain is asked. */
async function storedMetrics(db: Db): Promise<Registry> {
  const registry = new Registry();
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `ntt_console_${name}`, help, labelNames, registers: [registry] });
  const place = ["token", "chain"];
  const readable = gauge("chain_readable", "1 if the chain's latest reading succeeded and is recent.", place);
  const readAt = gauge("chain_last_read_timestamp_seconds", "When the chain was last read.", place);
  const paused = gauge("chain_paused", "1 if the manager is paused. Absent while the chain cannot be read.", place);
  const open = gauge("open_proposals", "Proposals that someone must still act on.", ["token"]);
  gauge("audit_entries", "The length of the audit log.").set((await auditHead(db)).seq);

  for (const config of await listTokens(db)) {
    const token = config.slug;
    open.set({ token }, await db.proposal.count({ where: { tokenSlug: token, open: true } }));
    const { readings, last } = await loadObservation(db, config);
    for (const [chain, reading] of entriesOf(readings)) {
      if (reading.read === "unsupported") continue;
      readable.set({ token, chain }, Number(reading.read === "ok"));
      if (reading.read === "ok") paused.set({ token, chain }, Number(reading.state.paused));
    }
    for (const [chain, seen] of entriesOf(last)) readAt.set({ token, chain }, seen.readAt.getTime() / 1000);
  }
  return registry;
}

export const metricsRoute = route("GET", "/api/metrics", {
  summary: "Get metrics in Prometheus's text format",
  access: { role: "viewer", scope: "read" },
  async handle({ app: { metrics }, db }) {
    metrics.freeBytes.set(readDisk(settings().dataDir).freeBytes);
    const registry = Registry.merge([metrics.registry, await storedMetrics(db)]);
    return new Response(await registry.metrics(), { headers: { "content-type": registry.contentType } });
  },
});
