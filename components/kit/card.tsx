import clsx from "clsx";
import type { ReactNode } from "react";

interface BlockProps {
  title?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
  id?: string;
  className?: string;
  children?: ReactNode;
}

function Heading({ title, description, actions, className }: BlockProps): ReactNode {
  if (title === undefined) return null;
  return (
    <div className={clsx("flex flex-wrap items-center justify-between gap-x-4 gap-y-2", className)}>
      <div className="min-w-0 flex-1 basis-48">
        <h2 className="flex flex-wrap items-center gap-2 font-semibold">{title}</h2>
        {description && <div className="max-w-3xl text-sm text-muted">{description}</div>}
      </div>
      {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
    </div>
  );
}

type CardProps = BlockProps & {
  /** No padding, for a table or a list that runs edge to edge. */
  flush?: boolean;
  footer?: ReactNode;
};

/** A bordered panel with an optional heading and footer. */
export function Card({ flush = false, footer, id, className, children, ...heading }: CardProps): ReactNode {
  return (
    <section id={id} className={clsx("min-w-0 rounded-lg border bg-surface shadow-xs", className)}>
      <Heading {...heading} className="px-4 py-3 not-last:border-b" />
      {children && <div className={clsx(!flush && "p-4")}>{children}</div>}
      {footer && (
        <div className="flex flex-wrap items-center justify-end gap-2 rounded-b-lg border-t bg-canvas px-4 py-3">
          {footer}
        </div>
      )}
    </section>
  );
}

/** A headed part of a page, with no border of its own. */
export function Section({ id, className, children, ...heading }: BlockProps): ReactNode {
  return (
    <section id={id} className={clsx("min-w-0 space-y-3", className)}>
      <Heading {...heading} />
      {children}
    </section>
  );
}
