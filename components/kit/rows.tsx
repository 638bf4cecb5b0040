import type { ReactNode, ComponentProps } from "react";
import { Card } from "./card";

/** A list for a `flush` card, whose rows wrap on a phone where a table would scroll. Its children are `Row`s. */
export function Rows({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <ul aria-label={label} className="divide-y text-sm">
      {children}
    </ul>
  );
}

export function Row({ actions, children }: { actions?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <li className="flex items-center gap-3 px-4 py-2.5">
      <div className="grid min-w-0 flex-1 items-center justify-items-start gap-x-6 gap-y-1 wrap-anywhere md:auto-cols-fr md:grid-flow-col">
        {children}
      </div>
      {actions && <div className="flex shrink-0 items-center gap-1">{actions}</div>}
    </li>
  );
}

type ListCardProps = ComponentProps<typeof Card> & { title: string; empty?: ReactNode; children: ReactNode[] };

/** A card of rows, named by its title. With no rows it shows `empty`, if that is given. */
export function ListCard({ empty, children, ...card }: ListCardProps): ReactNode {
  return (
    <Card flush {...card}>
      {children.length === 0 && empty ? empty : <Rows label={card.title}>{children}</Rows>}
    </Card>
  );
}
