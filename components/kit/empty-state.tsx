import { Inbox, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "./card";

interface EmptyStateProps {
  icon?: LucideIcon;
  title: string;
  /** What to do next. */
  children?: ReactNode;
  actions?: ReactNode;
}

/** Stands where a list would be. Put it inside a `Card`. */
export function EmptyState({ icon: Icon = Inbox, title, children, actions }: EmptyStateProps): ReactNode {
  return (
    <div className="flex flex-col items-center px-4 py-10 text-center">
      <span className="mb-3 grid size-10 place-items-center rounded-lg border bg-sunken text-muted">
        <Icon aria-hidden className="size-5" />
      </span>
      <p className="font-semibold">{title}</p>
      {children && <div className="mt-1 max-w-md text-sm text-muted">{children}</div>}
      {actions && <div className="mt-4 flex flex-wrap justify-center gap-2">{actions}</div>}
    </div>
  );
}

export function EmptyCard(props: EmptyStateProps): ReactNode {
  return (
    <Card>
      <EmptyState {...props} />
    </Card>
  );
}
