import { join } from "node:path";
import type { AlertChannel } from "@/lib/db/generated/client";
import { auditOf, type JournalEntry } from "@/lib/pause/journal-entry";
import type { Order } from "@/lib/pause/run";
import { PauseService } from "@/lib/pause/service";
import { Spool } from "@/lib/pause/spool";
import type { Senders } from "@/lib/platforms/pause/senders";
import { EndpointMemories } from "@/lib/rpc/memories";
import { within } from "@/lib/runtime/clock";
import type { Shutdown } from "@/lib/runtime/shutdown";
import type { Alert } from "@/lib/alerts/alert";
import { alertDirectly } from "@/lib/alerts/direct";
import { emergencyAlert } from "@/lib/alerts/emergency-alert";
import { doubtAlert } from "@/lib/tripwire/alerts";
import { LiveGuards } from "@/lib/tripwire/live";
import { Responder } from "@/lib/tripwire/responder";
import type { PauseLink, Records, SpoolEntry } from "./contract";
import { Sessions } from "./sessions";

/** The pause service, with what it needs around it while the database fails: sessions, alerts and a spool. */
export interface PauseHost {
  service: PauseService;
  /** The tripwires that may pause. */
  guards: LiveGuards;
  sessions: Sessions;
  link: PauseLink;
  shutdown: Shutdown;
  flush(): Promise<void>;
}

/** How long a change waits to be compared with the very latest proposals. */
const PROPOSALS_MS = 1_000;

const isAbout = ({ pressId, token, chain }: Order, entry: SpoolEntry): boolean =>
  "pressIds" in entry && entry.pressIds.includes(pressId) && entry.token === token && entry.chain === chain;

/** Builds the pause process's services, for `serve` and for the tests. */
export function createPauseHost(
  records: Records,
  { dataDir, senders, shutdown }: { dataDir: string; senders: Promise<Senders>; shutdown: Shutdown },
): PauseHost {
  const spool = new Spool<SpoolEntry>(join(dataDir, "emergency-spool"), (entry) => records.write(entry), shutdown);
  const sessions = new Sessions(records, (entry) => spool.record(entry));
  let known: { channels: AlertChannel[]; loadedAt: number } = { channels: [], loadedAt: 0 };

  const alert = (raised: Alert): void =>
    alertDirectly(raised, { channels: known.channels, shutdown, record: (entry) => spool.record(entry) });

  function record(entry: JournalEntry, { adopted }: { adopted: boolean }): void {
    const audit = auditOf(entry);
    const raised = audit && emergencyAlert(audit, entry.name);
    // Send the alert before the audit entry is written, so that the alert queue sees it as already sent. Every process
    // follows a pause, so those that only took it over leave its alerts to the queue, which sends one.
    if (raised !== null && !adopted) alert(raised);
    void spool.record(entry);
  }

  const service = new PauseService({ senders, shutdown, record, refresh: () => records.refreshSnapshot() });
  const responder = new Responder({
    ...{ service, alert },
    record: (token, trip) => void spool.record({ version: 4, type: "trip", token, trip }),
  });
  const guards = new LiveGuards({
    // Of their own, so that following every block never makes a press wait its turn.
    memories: new EndpointMemories(),
    judgesChanges: ["pause"],
    refresh: () => within(PROPOSALS_MS, records.refreshTripwires()).catch(() => undefined),
    onFound: (guarded, found) => responder.take(guarded, found),
    onDoubt: (guarded, doubt, change) => alert(doubtAlert(guarded, doubt, change)),
  });
  const link: PauseLink = {
    async rememberTripwires(list) {
      await guards.update(list);
      return guards.progress();
    },
    trip: async (guarded, found) => responder.take(guarded, found),
    drillTripwire: async (guarded, about) => responder.drill(guarded, about),
    async rememberSnapshot(snapshot) {
      await service.remember(snapshot);
      return service.runs.latest();
    },
    async rememberContacts({ access, channels }) {
      sessions.responders.remember(access);
      if (access.loadedAt > known.loadedAt) known = { channels, loadedAt: access.loadedAt };
    },
    alert: async (raised) => alert(raised),
    forgetMember: async (id) => sessions.responders.forget(id),
    async sync() {
      await spool.flush();
      const before = spool.waiting();
      const orders = await records.orders();
      // The database is out of date for an order with spooled entries, and must not reopen one that was stopped.
      const unwritten = [...before, ...spool.waiting()];
      service.runs.adopt(orders.filter((order) => !unwritten.some((entry) => isAbout(order, entry))));
    },
    identify: (credentials) => sessions.identify(credentials),
    view: (options) => service.view(options),
  };
  return { service, guards, sessions, link, shutdown, flush: () => spool.flush() };
}
