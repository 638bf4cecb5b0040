import clsx from "clsx";
import type { ComponentProps, ReactNode } from "react";

/** Scrolls sideways where it does not fit. Put it in a `flush` card, around plain `thead`, `tbody` and `tr`. */
export function Table({ label, className, ...rest }: ComponentProps<"table"> & { label: string }): ReactNode {
  return (
    <div role="group" aria-label={label} tabIndex={0} className="relative overflow-x-auto rounded-lg">
      <table className={clsx("w-full text-left text-sm [&_tbody_tr]:border-t", className)} {...rest} />
    </div>
  );
}

type Numeric = { numeric?: boolean };

export function Th({ numeric, className, ...rest }: ComponentProps<"th"> & Numeric): ReactNode {
  return (
    <th
      scope="col"
      className={clsx("px-4 py-2 text-xs font-medium whitespace-nowrap text-muted", numeric && "text-right", className)}
      {...rest}
    />
  );
}

export function Td({ numeric, className, ...rest }: ComponentProps<"td"> & Numeric): ReactNode {
  return <td className={clsx("px-4 py-2.5", numeric && "text-right tabular-nums", className)} {...rest} />;
}
