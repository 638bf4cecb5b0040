import type { Db } from "@/lib/db";
import { platformOf } from "@/lib/ntt/chains";
import type { Traffic } from "@/lib/ntt/checks/stranding";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { HELD, UNDERWAY, type Transfer } from "@/lib/ntt/transfers/transfer";
import type { TokenConfig } from "./config";
import { maxAgeMs } from "./readings";

/** A token's queued and in-flight transfers, from the database alone. */
export async function loadTraffic(db: Db, { slug: tokenSlug, deployment }: TokenConfig): Promise<Traffic> {
  // Scans first: a transfer that one stores in between is then loaded too, and none is claimed that was not.
  const scans = await db.transferScan.findMany({ where: { tokenSlug } });
  const where = { tokenSlug, stage: { in: [...HELD, ...UNDERWAY] } };
  const rows = await db.transfer.findMany({ where, orderBy: { at: "asc" }, select: { data: true } });
  const traffic: Traffic = {
    transfers: rows.map(({ data }) => fromStoredJson<Transfer>(data)),
    scans: {},
    retired: deployment.retired,
  };
  for (const { chain, manager } of deployment.chains.filter(({ chain }) => platformOf(chain) !== null)) {
    const {
      scannedAt,
      chainTime = null,
      gap = null,
      error,
    } = scans.find((s) => s.chain === chain && s.manager === manager) ?? {};
    const isCurrent = scannedAt && Date.now() - scannedAt.getTime() <= maxAgeMs();
    const stale = `${chain} has not been searched ${scannedAt ? "lately" : "yet"}. ${error ?? ""}`.trim();
    traffic.scans[chain] = { time: chainTime === null ? null : Number(chainTime), doubt: isCurrent ? gap : stale };
  }
  return traffic;
}
