import clsx from "clsx";
import type { LucideIcon } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";
import { BareButton } from "./bare-button";
import { Spinner } from "./spinner";

const variants = {
  primary: "border-transparent bg-accent-solid text-white shadow-xs hover:brightness-90",
  secondary: "border-line-strong bg-surface text-ink shadow-xs hover:bg-sunken",
  ghost: "border-transparent text-muted hover:bg-sunken hover:text-ink",
  danger: "border-transparent bg-danger-solid text-white shadow-xs hover:brightness-90",
  "danger-outline": "border-danger-line bg-surface text-danger shadow-xs hover:bg-danger-soft",
};

const sizes = {
  sm: "min-h-7 gap-1.5 rounded-md px-2 text-xs pointer-coarse:min-h-9",
  md: "min-h-8 gap-1.5 rounded-md px-3 text-sm pointer-coarse:min-h-10",
  lg: "min-h-11 gap-2 rounded-lg px-4 text-base",
};

interface Look {
  variant?: keyof typeof variants;
  size?: keyof typeof sizes;
  icon?: LucideIcon;
}

/** A button's classes, for an element that cannot be a `Button`, such as the label of a file input. */
export function buttonClass({ variant = "secondary", size = "md" }: Omit<Look, "icon"> = {}): string {
  return clsx(
    "inline-flex max-w-full shrink-0 items-center justify-center border font-medium transition-colors select-none",
    "disabled:not-data-waking:cursor-not-allowed disabled:not-data-waking:opacity-50 data-waking:cursor-progress",
    variants[variant],
    sizes[size],
  );
}

const iconClass = "size-[1.1em] shrink-0";

type ButtonProps = Look & ComponentProps<"button"> & { busy?: boolean };

/** While `busy` it shows a spinner and takes no presses. It submits a form only with `type="submit"`. */
export function Button({
  variant,
  size,
  icon: Icon,
  busy = false,
  disabled,
  className,
  children,
  ...rest
}: ButtonProps): ReactNode {
  return (
    <BareButton
      disabled={busy || disabled}
      aria-busy={busy || undefined}
      className={clsx(buttonClass({ variant, size }), className)}
      {...rest}
    >
      {busy ? <Spinner className={iconClass} /> : Icon && <Icon aria-hidden className={iconClass} />}
      {children}
    </BareButton>
  );
}

type LinkButtonProps = Look & ComponentProps<"a"> & { href: string };

/** A link that looks like a button. With `download` it is a plain anchor, which the router leaves alone. */
export function LinkButton({ variant, size, icon: Icon, className, children, ...rest }: LinkButtonProps): ReactNode {
  const Anchor = rest.download === undefined ? Link : "a";
  return (
    <Anchor className={clsx(buttonClass({ variant, size }), className)} {...rest}>
      {Icon && <Icon aria-hidden className={iconClass} />}
      {children}
    </Anchor>
  );
}
