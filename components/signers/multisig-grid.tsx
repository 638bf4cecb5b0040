import { Check, Minus, Plus, TriangleAlert, X, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, Badge, ChainMark } from "@/components/kit";
import type { Network } from "@/lib/ntt/chains";
import { votersOf } from "@/lib/owners/roster";
import type { Person, SignerTable } from "@/lib/rotation/table";
import { multisigName, personName } from "./names";

type Seat = Person["seats"][number];

const SEATS: Record<NonNullable<Seat>, { text: string; icon: LucideIcon; tone: "ok" | "warn" | "info" | "neutral" }> = {
  votes: { text: "Signs", icon: Check, tone: "ok" },
  "no-vote": { text: "No vote", icon: Minus, tone: "neutral" },
  missing: { text: "Missing", icon: TriangleAlert, tone: "warn" },
  joins: { text: "Joining", icon: Plus, tone: "info" },
  leaves: { text: "Leaving", icon: X, tone: "info" },
};

function SeatMark({ seat }: { seat: Seat }): ReactNode {
  if (seat === null) return <span className="sr-only">No</span>;
  const { text, icon: Icon, tone } = SEATS[seat];
  if (seat === "votes") return <Icon role="img" aria-label={text} className="inline size-4 text-ok" />;
  return (
    <Badge tone={tone} icon={Icon}>
      {text}
    </Badge>
  );
}

/** A row for each multisig, and a column for each person. On a phone it scrolls sideways under its first column. */
export function MultisigGrid(props: Pick<SignerTable, "multisigs" | "people"> & { network: Network }): ReactNode {
  const { network, multisigs, people } = props;
  const first = "sticky left-0 z-10 bg-surface px-4 py-2 text-left font-normal";
  return (
    <div
      role="region"
      aria-label="Signers of each multisig"
      tabIndex={0}
      className="relative overflow-x-auto rounded-b-lg"
    >
      <table className="w-full text-sm">
        <thead className="text-xs whitespace-nowrap text-muted">
          <tr>
            <th scope="col" className={first}>
              Multisig
            </th>
            <th scope="col" className="px-2 text-left font-normal">
              Needs
            </th>
            {people.map((person, i) => (
              <th key={i} scope="col" className="max-w-40 truncate px-2 font-medium text-ink">
                {personName(person)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {multisigs.map((entry, row) => (
            <tr key={`${entry.chain} ${entry.multisig}`} className="border-t">
              <th scope="row" className={first}>
                <span className="flex items-baseline gap-x-3 max-md:flex-col">
                  <ChainMark chain={entry.chain} />
                  <span className="text-muted first-letter:uppercase">{multisigName(entry)}</span>
                  <AddressView
                    className="max-md:hidden"
                    label={null}
                    address={entry.multisig}
                    network={network}
                    chain={entry.chain}
                  />
                </span>
              </th>
              <td className="px-2 whitespace-nowrap tabular-nums">
                {entry.threshold} of {votersOf(entry).length}
                {entry.oddities.length > 0 && (
                  <TriangleAlert role="img" aria-label="An odd one out" className="ml-1.5 inline size-3.5 text-warn" />
                )}
              </td>
              {people.map(({ seats }, i) => (
                <td key={i} className="px-2 text-center">
                  <SeatMark seat={seats[row] ?? null} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
