"use client";

import { createContext, use, useMemo, type ReactNode } from "react";

type Labels = Readonly<Record<string, string>>;

const LabelsContext = createContext<Labels>({});

/** Names addresses for everything inside it. A nested provider adds names; those from further out win. */
export function LabelsProvider({ labels, children }: { labels: Labels; children: ReactNode }): ReactNode {
  const outer = use(LabelsContext);
  const merged = useMemo(() => ({ ...labels, ...outer }), [labels, outer]);
  return <LabelsContext value={merged}>{children}</LabelsContext>;
}

export function useLabel(address: string): string | undefined {
  return use(LabelsContext)[address];
}
