import { ShieldAlert, ShieldCheck, Users } from "lucide-react";
import type { ReactNode } from "react";
import { ChangeList } from "@/components/changes/change-list";
import { FindingList } from "@/components/changes/finding-list";
import { Badge, Notice } from "@/components/kit";
import type { ChainState } from "@/lib/ntt/state";
import type { Decoded } from "@/lib/imports/explain";
import { cancels, isVerified, wouldFail } from "@/lib/imports/verdict";

/** A transaction whose calls are all recognised may still do harm, and then it gets no green badge. */
export function VerdictBadge({ verified, findings }: Pick<Decoded, "findings"> & { verified: boolean }): ReactNode {
  const sound = verified && findings.every(({ severity }) => severity !== "critical");
  if (sound && wouldFail({ findings })) return <Badge tone="warn">Would fail</Badge>;
  return (
    <Badge tone={sound ? "ok" : "danger"} icon={sound ? ShieldCheck : ShieldAlert}>
      {sound ? "Verified" : verified ? "Not safe to sign" : "Not verified"}
    </Badge>
  );
}

/** What a transaction from other tools would do. It runs edge to edge in a `flush` card. */
export function DecodedView({ decoded, state }: { decoded: Decoded; state: ChainState | null }): ReactNode {
  const { membership } = decoded;
  // The notice and the list of changes already say what these findings would repeat.
  const changes = decoded.changes.filter(
    (change) => change.kind !== "unrecognized" || !membership.includes(change.after.reason),
  );
  const said = [
    ...membership,
    ...changes.flatMap((change) => (change.kind === "unrecognized" ? change.after.reason : [])),
  ];
  const findings = decoded.findings.filter(({ message }) => !said.some((sentence) => message.endsWith(sentence)));
  return (
    <div className="divide-y empty:hidden">
      {membership.length > 0 && (
        <div className="p-3">
          <Notice tone="danger" icon={Users} title="This changes who controls the multisig">
            {membership.map((sentence, i) => (
              <p key={i}>{sentence}</p>
            ))}
          </Notice>
        </div>
      )}
      {changes.length > 0 && <ChangeList changes={changes} stateOf={() => state} />}
      {isVerified(decoded) && decoded.changes.length === 0 && !cancels(decoded) && (
        <p className="px-4 py-2 text-sm">A rejection: it makes no call, and only uses up this nonce.</p>
      )}
      {findings.length > 0 && <FindingList findings={findings} />}
    </div>
  );
}
