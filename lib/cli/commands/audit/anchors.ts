import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { checkAnchors, describeAnchor, type AnchorVerdict, type HashList } from "@/lib/audit/anchor-check";
import type { AuditEntry } from "@/lib/audit/entry";
import { auditFilterSchema } from "@/lib/audit/filter";
import type { Anchor } from "@/lib/audit/find-anchors";
import type { ExportVerdict } from "@/lib/audit/verify-export";
import { platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import type { Deployment, DesiredChain, Overrides } from "@/lib/ntt/deployment";
import { parseDeployment, parseOverrides, type ParseOptions } from "@/lib/ntt/file";
import type { Finding } from "@/lib/ntt/finding";
import { isUserError, messageOf, UserError, type Problem } from "@/lib/ntt/problem";
import { platformTraits } from "@/lib/platforms/registry";
import { connect } from "@/lib/rpc/connect";
import { parseNamed } from "@/lib/cli/files";

export interface AnchorOptions extends ParseOptions {
  overrides?: string;
  deployment?: string[];
  since?: string;
  until?: string;
  ignoreAnchor?: string[];
}

interface AnchorSearch {
  /** Collects the deployments that the log itself names. They only add places to search for anchors. */
  learnFrom(entry: AuditEntry): void;
  check(verdict: ExportVerdict, hashes: HashList): Promise<AnchorVerdict & { errors: Problem[]; findings: Finding[] }>;
}

/** Every version of one manager's config. */
interface Manager {
  network: Network;
  chain: Chain;
  versions: Map<string, DesiredChain>;
  /** Whether a deployment file names it, and not the log alone. */
  given: boolean;
}

function momentOf(flag: string, field: "from" | "to", text: string | undefined): number | undefined {
  const { data, error } = auditFilterSchema.shape[field].safeParse(text);
  if (error) throw new UserError([{ path: flag, message: error.issues[0]?.message ?? error.message }]);
  return data?.getTime();
}

async function anchorsOf(
  managers: Manager[],
  { overrides, since, ignored }: { overrides: Overrides; since?: number; ignored: string[] },
) {
  const [{ multisigsOf }, { findAnchors }] = await Promise.all([
    import("@/lib/deployment/multisigs"),
    import("@/lib/audit/find-anchors"),
  ]);
  const anchors = new Map<string, Anchor>();
  const errors: Problem[] = [];
  const findings: Finding[] = [];
  const searched = new Set<string>();
  await Promise.all(
    managers.map(async ({ network, chain, versions, given }) => {
      try {
        const connection = connect({ network, chain, overrides });
        for (const multisig of await multisigsOf(connection, [...versions.values()])) {
          const place = `${network} ${chain} ${multisig.address}`;
          if (searched.has(place)) continue;
          searched.add(place);
          for (const anchor of await findAnchors(connection, multisig, { since, ignored })) {
            anchors.set(`${anchor.transactionId} ${anchor.seq} ${anchor.hash}`, anchor);
          }
        }
      } catch (error) {
        const message = `Its anchors could not be searched. ${messageOf(error)}`;
        // The log may name a mistyped address that was later corrected, where there never was a manager.
        const corrected = !given && managers.some((other) => other.chain === chain && other.versions !== versions);
        if (corrected && isUserError(error) && error.refusal === "invalid") {
          findings.push({ code: "audit-no-manager", severity: "warning", chain, message });
        } else errors.push({ path: `chains.${chain}`, message });
      }
    }),
  );
  return { anchors: [...anchors.values()], errors, findings };
}

function doubts({ matched, newer }: AnchorVerdict, exportedAt: string | undefined): Problem[] {
  const [next] = newer;
  if (next) {
    const message =
      `${describeAnchor(next)} anchors entry ${next.seq}, past the end of this export, which is either old or cut ` +
      `short. Export the log again, or give --until if you know that it was made at ${exportedAt}.`;
    return [{ message }];
  }
  const message = "No transaction of these multisigs carries an anchor, so nothing on chain vouches for this log.";
  return matched.length > 0 ? [] : [{ message }];
}

/** The check against the chains, or null where the options ask for none. Bad options are refused before any reading. */
export function anchorSearch(options: AnchorOptions): AnchorSearch | null {
  const { overrides: overridesFile, deployment: given, ignoreAnchor = [], limitsIn } = options;
  const [since, until = Infinity] = [
    momentOf("--since", "from", options.since),
    momentOf("--until", "to", options.until),
  ];
  if (overridesFile === undefined && given === undefined) {
    if (since === undefined && until === Infinity && ignoreAnchor.length === 0) return null;
    throw new UserError("--since, --until and --ignore-anchor apply to anchors, which need --overrides.");
  }
  const beside = (path: string | undefined, name: string): string[] =>
    path === undefined ? [] : [join(dirname(path), name)].filter((file) => existsSync(file));
  const [rpcFile] = overridesFile === undefined ? beside(given?.[0], "overrides.json") : [overridesFile];
  const overrides = rpcFile === undefined ? {} : parseNamed(rpcFile, parseOverrides);
  const files = given ?? beside(overridesFile, "deployment.json");
  const trusted = files.map((file) => parseNamed(file, (input) => parseDeployment(input, { limitsIn })));

  const managers = new Map<string, Manager>();
  function add({ network, chains }: Deployment, isGiven = false): void {
    for (const { outbound: _outbound, inbound: _inbound, ...desired } of chains) {
      if (platformOf(desired.chain) === null) continue;
      const key = `${network} ${desired.chain} ${desired.manager}`;
      const manager = managers.get(key) ?? { network, chain: desired.chain, versions: new Map() };
      managers.set(key, { ...manager, given: isGiven });
      manager.versions.set(JSON.stringify(desired), desired);
    }
  }

  return {
    learnFrom({ kind, details }) {
      const text = kind === "token.created" || kind === "config.saved" ? (details as { text?: unknown })?.text : null;
      try {
        if (typeof text === "string") add(parseDeployment(text));
      } catch {
        // Skip a config that this release cannot parse. The anchors still cover its entry.
      }
    },

    async check({ head, filter, exportedAt }, hashes) {
      if (filter !== null)
        throw new UserError("Anchors vouch for a whole log, and this export is filtered. Export all of it.");
      for (const deployment of trusted) add(deployment, true);
      const ignored = ignoreAnchor.flatMap((id) =>
        Object.values(platformTraits).flatMap((traits) => traits.parseTransactionId(id) ?? []),
      );
      const { anchors, errors, findings } = await anchorsOf([...managers.values()], { overrides, since, ignored });
      const wanted = anchors.filter(({ time, transactionId }) => time <= until && !ignored.includes(transactionId));
      const verdict = checkAnchors(wanted, { hashes, head, exportedAt: Date.parse(exportedAt ?? "") });

      if (files.length === 0) {
        const message =
          "Only the log itself said which managers to ask. Give --deployment, so that it cannot hide one.";
        findings.push({ code: "audit-own-word", severity: "warning", message });
      }
      if (verdict.fault === null && verdict.through > 0 && verdict.through < head.seq) {
        const message = `No anchor covers the entries after ${verdict.through} yet. The next transaction will.`;
        findings.push({ code: "audit-unanchored", severity: "note", message });
      }
      return { ...verdict, findings, errors: errors.length > 0 ? errors : doubts(verdict, exportedAt) };
    },
  };
}
