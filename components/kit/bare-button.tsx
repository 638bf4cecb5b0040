"use client";

import type { ComponentProps, ReactNode } from "react";
import { useHydrated } from "./use-hydrated";

/** An unstyled button that is disabled until the page has hydrated. Until then it has `data-waking`. */
export function BareButton({ disabled, ...rest }: ComponentProps<"button">): ReactNode {
  const waking = !useHydrated() && !disabled;
  return <button type="button" disabled={disabled || waking} data-waking={waking || undefined} {...rest} />;
}
