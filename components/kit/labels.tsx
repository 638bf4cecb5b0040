"use client";

import { createContext, use, useMemo, type ReactNode } from "react";

type Labels = Readonly<Record<string, string>>;

const LabelsContext = createContext<Labels>({});

interface LabelsProviderProps {
  labels: Labels;
  /** The names of an earlier time, for a record of it. They win over all others. */
  past?: Labels;
  children: ReactNode;
}

/** Names addresses for everything inside it. A nested provider adds names; those from further out win. */
export function LabelsProvider({ labels, past, children }: LabelsProviderProps): ReactNode {
  const outer = use(LabelsContext);
  const merged = useMemo(() => ({ ...labels, ...outer, ...past }), [labels, outer, past]);
  return <LabelsContext value={merged}>{children}</LabelsContext>;
}

export function useLabel(address: string): string | undefined {
  return use(LabelsContext)[address];
}
