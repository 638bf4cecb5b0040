import { withLock, type Db } from "@/lib/db";
import { displayAmount, displayRoughly } from "@/lib/ntt/amount";
import { NO_MAJORITY } from "@/lib/ntt/sources";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { statusOf } from "@/lib/ntt/status";
import { totalText, unbackedFindings } from "@/lib/ntt/tripwire/unbacked";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { listTokens, type TokenConfig } from "@/lib/tokens/config";
import { loadObservation, type Observation } from "@/lib/tokens/readings";
import { symbolOf } from "@/lib/tokens/symbol";
import { releasedUnbacked, standingUnbacked } from "@/lib/tokens/unbacked";
import { OUTBOUND } from "@/lib/monitor/capacity/ranges";
import { isNearlySpent, routesOf } from "@/lib/monitor/capacity/routes";
import type { Alert } from "./alert";
import { findingKey, logFinding } from "./finding-log";
import { raiseAlert } from "./queue";

const UNREADABLE_MS = 5 * 60_000;
/** The alert for a released unbacked transfer stands for this long. */
const RELEASED_MS = 86_400_000;
/** A low-capacity alert is sent again only after the route has recovered this much of its limit. */
const RECOVERED_PERCENT = 25n;

interface Condition {
  key: string;
  /** How long the condition must last before an alert is sent. */
  patienceMs: number;
  /** Null where the condition has not cleared, but is not bad enough for an alert. */
  alert: Pick<Alert, "causes" | "title" | "lines" | "path" | "chain" | "proposal"> | null;
  /** What it says, if it is a critical finding. */
  critical?: string[];
}

function findings({ name, slug, deployment }: TokenConfig, observation: Observation): Condition[] {
  const urgent = statusOf(deployment, observation.readings, { earlier: observation }).findings.filter(
    ({ severity, code }) => severity === "critical" || code === "rpc-disagreement",
  );
  return [...new Set(urgent.map(findingKey))].map((key) => {
    const same = urgent.filter((finding) => findingKey(finding) === key);
    const chain = same[0]?.chain;
    const where = `${name}${chain ? ` on ${chain}` : ""}`;
    const heading: Pick<Alert, "causes" | "title"> =
      same[0]?.severity === "critical"
        ? { causes: ["critical-finding"], title: `Critical finding for ${where}: ${same[0].code}` }
        : { causes: ["chain-unreadable"], title: `The RPCs disagree about ${where}` };
    const lines = same.map(({ message }) => message);
    return {
      key,
      // Chains are read at different moments, so a finding must outlive one round of polls.
      patienceMs: settings().pollSeconds * 1000,
      alert: { ...heading, lines, chain, path: `/tokens/${slug}` },
      ...(same[0]?.severity === "critical" && { critical: lines }),
    };
  });
}

/** The tripwire has sent their alert already. */
async function unbacked(db: Db, { slug }: TokenConfig, observation: Observation): Promise<Condition[]> {
  const found = unbackedFindings(await standingUnbacked(db, slug), symbolOf(observation));
  return found.map((finding) => ({
    key: findingKey(finding),
    patienceMs: 0,
    alert: null,
    critical: [finding.message],
  }));
}

/** The same evidence does not trip twice, so nothing else tells of the moment when a held forgery becomes a loss. */
async function released(db: Db, { slug, name }: TokenConfig, observation: Observation): Promise<Condition[]> {
  const all = await releasedUnbacked(db, slug, new Date(Date.now() - RELEASED_MS));
  return [...new Set(all.map(({ chain }) => chain))].map((chain) => {
    const trips = all.filter((trip) => trip.chain === chain);
    const total = totalText(trips, symbolOf(observation));
    const lines = [`${chain} has paid out ${total} that nobody sent, which it was holding.`];
    const title = `${name} on ${chain}: an unbacked transfer was released`;
    const path = `/tokens/${slug}/transfers?search=unbacked`;
    return {
      ...{ key: findingKey({ code: "unbacked-released", chain }), patienceMs: 0, critical: lines },
      alert: { causes: ["tripwire", "critical-finding"], title, lines, chain, path },
    };
  });
}

function capacities({ name, slug }: TokenConfig, state: ChainState): Condition[] {
  const { chain } = state;
  return routesOf(state).flatMap(([route, now]): Condition[] => {
    if (!isNearlySpent(chain, now, RECOVERED_PERCENT)) return [];
    const { limit, capacity } = now;
    const left = `${displayRoughly(capacity)} of ${displayAmount(limit)} ${state.token.symbol ?? "tokens"}`;
    const alert: Condition["alert"] = {
      causes: ["capacity-low"],
      title: `${name} capacity is nearly spent: ${route === OUTBOUND ? `out of ${chain}` : `${route} to ${chain}`}`,
      lines: [`${left} can pass now. A larger transfer is queued or refused.`],
      path: `/tokens/${slug}/capacity?chain=${chain}`,
      chain,
    };
    return [{ key: `capacity/${chain}/${route}`, patienceMs: 0, alert: isNearlySpent(chain, now) ? alert : null }];
  });
}

function conditionsOf(token: TokenConfig, observation: Observation): Condition[] {
  const { readings, last } = observation;
  const onChains = entriesOf(readings).flatMap(([chain, reading]): Condition[] => {
    if (reading.read === "ok") return capacities(token, reading.state);
    if (reading.read !== "unreachable") return [];
    const alert: Condition["alert"] = {
      causes: ["chain-unreadable"],
      title: `${token.name} cannot be read on ${chain}`,
      lines: [reading.error, "Until it can be, nothing that changes there will be noticed."],
      path: `/tokens/${token.slug}`,
      chain,
    };
    // An outage often ends by itself, so its alert waits longer than one for RPCs that disagree.
    const patienceMs = reading.error.startsWith(NO_MAJORITY) ? settings().pollSeconds * 1000 : UNREADABLE_MS;
    // Capacity that was low has not come back until a reading says so.
    const low = last[chain] ? capacities(token, last[chain].state).map((item) => ({ ...item, alert: null })) : [];
    return [{ key: `unreadable/${chain}`, patienceMs, alert }, ...low];
  });
  return [...findings(token, observation), ...onChains];
}

async function checkToken(db: Db, token: TokenConfig, now: number): Promise<void> {
  const tokenSlug = token.slug;
  const observation = await loadObservation(db, token);
  const conditions = [
    ...conditionsOf(token, observation),
    ...(await unbacked(db, token, observation)),
    ...(await released(db, token, observation)),
  ];
  await withLock(db, `conditions:${tokenSlug}`, async (tx) => {
    const rows = await tx.alertCondition.findMany({ where: { tokenSlug } });
    const over = rows.filter(({ key }) => !conditions.some((item) => item.key === key));
    for (const { key, since, audited } of over) {
      await tx.alertCondition.deleteMany({ where: { tokenSlug, key } });
      if (audited) await logFinding(tx, { token, key, since });
    }

    for (const { key, patienceMs, alert, critical } of conditions) {
      if (alert === null && !critical) continue;
      const { since, told, audited } =
        rows.find((row) => row.key === key) ??
        (await tx.alertCondition.create({ data: { tokenSlug, key, since: new Date(now) } }));
      if (now - since.getTime() < patienceMs) continue;
      if (critical && !audited) {
        await tx.alertCondition.updateMany({ where: { tokenSlug, key }, data: { audited: true } });
        await logFinding(tx, { token, key, since, messages: critical });
      }
      if (told || alert === null) continue;
      await tx.alertCondition.updateMany({ where: { tokenSlug, key }, data: { told: true } });
      const about = { key: `${tokenSlug} ${key} ${since.getTime()}`, token: tokenSlug, at: since.toISOString() };
      await raiseAlert(tx, { ...alert, ...about, until: { type: "cleared", key } });
    }
  });
}

/** A batch in a timelock comes due by the clock alone, which leaves no audit entry. */
async function checkTimelocks(db: Db): Promise<void> {
  const legs = await db.leg.findMany({
    where: { watched: true, status: "scheduled", progress: { contains: '"due":true' } },
    select: { id: true, chain: true, proposal: { select: { id: true, title: true, tokenSlug: true } } },
  });
  for (const { id, chain, proposal } of legs) {
    const alert: Alert = {
      key: `due ${id}`,
      causes: ["ready-to-execute"],
      title: `Ready to execute on ${chain}: proposal #${proposal.id}, "${proposal.title}"`,
      lines: ["Its delay in the timelock is over."],
      path: `/proposals/${proposal.id}`,
      ...{ token: proposal.tokenSlug, chain, proposal: proposal.id },
    };
    await db.$transaction((tx) => raiseAlert(tx, alert));
  }
}

/** Raises an alert for each thing that has gone wrong in the stored readings, once until it is put right. */
export async function checkConditions(db: Db, now = Date.now()): Promise<void> {
  for (const token of await listTokens(db)) {
    await checkToken(db, token, now).catch((error: unknown) =>
      log.error({ error, token: token.slug }, "Could not check a token for alerts"),
    );
  }
  await checkTimelocks(db);
}
