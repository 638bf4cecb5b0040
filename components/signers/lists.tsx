import type { ReactNode } from "react";
import { AddressView, ChainMark, counted, ListCard, Row, TimeAgo } from "@/components/kit";
import type { Network } from "@/lib/ntt/chains";
import type { MultisigEntry, Person } from "@/lib/rotation/table";
import { multisigName } from "./names";

export function OddOnes({ network, multisigs }: { network: Network; multisigs: MultisigEntry[] }): ReactNode {
  const odd = multisigs.filter(({ oddities }) => oddities.length > 0);
  if (odd.length === 0) return null;
  return (
    <ListCard
      title="Odd ones out"
      description="Each multisig is compared with the others of its role."
      className="border-warn-line"
    >
      {odd.map((entry) => (
        <Row key={`${entry.chain} ${entry.multisig}`}>
          <span className="flex flex-wrap items-baseline gap-x-3">
            <ChainMark chain={entry.chain} />
            <span className="text-muted first-letter:uppercase">{multisigName(entry)}</span>
            <AddressView label={null} address={entry.multisig} network={network} chain={entry.chain} />
          </span>
          <div>
            {entry.oddities.map((sentence) => (
              <p key={sentence}>{sentence}</p>
            ))}
          </div>
        </Row>
      ))}
    </ListCard>
  );
}

export function People({ people }: { people: Person[] }): ReactNode {
  return (
    <ListCard
      title="People"
      description="Keys count as one person once they are linked to one member. The console sees only what is signed for its own proposals and armed pauses."
    >
      {people.map(({ name, keys, seats, lastSigned }) => (
        <Row key={keys[0]?.address}>
          <span>
            <span className="font-medium">{name ?? "Not named"}</span>
            <span className="text-muted">
              {" · "}
              {counted(seats.filter((seat) => seat && seat !== "missing" && seat !== "joins").length, "multisig")}
            </span>
          </span>
          <span className="flex flex-wrap gap-x-4">
            {keys.map(({ address }) => (
              <AddressView key={address} address={address} label={null} />
            ))}
          </span>
          <span className="text-muted">
            {lastSigned ? (
              <>
                Last signed <TimeAgo time={lastSigned} />
              </>
            ) : keys.some(({ proven }) => proven) ? (
              "Has signed in, and signed nothing yet"
            ) : (
              "Has never signed in, or signed here"
            )}
          </span>
        </Row>
      ))}
    </ListCard>
  );
}
