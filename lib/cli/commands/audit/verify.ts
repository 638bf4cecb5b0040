import { createReadStream } from "node:fs";
import { hashList } from "@/lib/audit/anchor-check";
import type { AuditEntry } from "@/lib/audit/entry";
import { verifyExport } from "@/lib/audit/verify-export";
import { signedRecordFault } from "@/lib/owners/safe/signed-record";
import type { Finding } from "@/lib/ntt/finding";
import { anchorSearch, type AnchorOptions } from "./anchors";
import { fileError } from "@/lib/cli/files";
import { counted, printReport, type ExitCode, type OutputOptions } from "@/lib/cli/output/report";

async function* chunksOf(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

const FILTERED: Finding = {
  code: "audit-filtered",
  severity: "warning",
  message: "This export is filtered, so an entry that is missing from it cannot be told. Export the whole log.",
};

const UNANCHORED: Finding = {
  code: "audit-unanchored",
  severity: "note",
  message:
    "A log that was rewritten from some entry on, hashes and all, would pass too. Give --overrides to rule that out.",
};

/** Verifies an exported log: offline, and against its anchors where RPCs are given. */
export async function verify(file: string, options: AnchorOptions & OutputOptions): Promise<ExitCode> {
  const search = anchorSearch(options);
  const hashes = hashList();
  let signatures = 0;
  let gaps = false;
  let previous = 0;

  function entry(item: AuditEntry): Promise<string | null> | null {
    gaps ||= item.seq !== previous + 1;
    previous = item.seq;
    if (search && !gaps) hashes.add(item);
    search?.learnFrom(item);
    if (item.kind !== "leg.signed") return null;
    signatures++;
    return signedRecordFault(item.details);
  }

  const verdict = await verifyExport(chunksOf(file), { entry });
  const { entries, head, filter } = verdict;
  const onChain = verdict.fault === null && search ? await search.check(verdict, hashes) : null;
  const fault = verdict.fault ?? onChain?.fault ?? null;
  const errors = fault ? [] : (onChain?.errors ?? []);

  const findings = [...(filter ? [FILTERED] : []), ...(onChain?.findings ?? (fault ? [] : [UNANCHORED]))];
  if (fault) findings.unshift({ code: "audit-broken", severity: "critical", message: fault.message });
  const checked = `${entries} ${entries === 1 ? "entry" : "entries"}, ${counted(signatures, "signature")}`;
  const anchored = onChain?.through
    ? `, ${counted(onChain.matched.length, "anchor")} through entry ${onChain.through}`
    : "";
  let summary = `${errors.length > 0 ? "Could not tell" : "Verified"}: ${checked}${anchored}.`;
  if (fault) summary = `Not verified${fault.seq === null ? "" : `: trust nothing from entry ${fault.seq} on`}.`;

  const audit = {
    verified: fault === null && errors.length === 0,
    ...{ entries, signatures, head, filter },
    fault: fault && { seq: fault.seq, line: verdict.fault?.line ?? null, message: fault.message },
    anchors: onChain && { through: onChain.through, matched: onChain.matched },
  };
  return printReport({ findings, errors, summary, extra: { audit } }, options);
}
