"use client";

import { usePathname } from "next/navigation";
import { createContext } from "react";
import { useDraft } from "./drafts";

/** What was entered in one control. A `secret` is kept in memory alone. */
interface Entry {
  value: string | boolean;
  secret?: boolean;
}

type Entries = Record<string, Entry>;

export interface FormDraft {
  /** By each control's name, for those that were changed. */
  entries: Entries;
  isEmpty: boolean;
  set(name: string, entry: Entry): void;
  discard(): void;
}

/** Inside it, each named control with no `value` of its own keeps what was entered in the draft. */
export const KeptFields = createContext<FormDraft | null>(null);

const withoutSecrets = (entries: Entries): Entries =>
  Object.fromEntries(Object.entries(entries).filter(([, { secret }]) => !secret));

/** The draft of one form of this page, for `KeptFields`. Discard it once the form has been sent. */
export function useFormDraft(name: string): FormDraft {
  const [entries = {}, setEntries] = useDraft<Entries>(`${usePathname()} ${name}`, { storable: withoutSecrets });
  return {
    entries,
    isEmpty: Object.keys(entries).length === 0,
    set: (field, entry) => setEntries((before) => ({ ...before, [field]: entry })),
    discard: () => setEntries(undefined),
  };
}

const ADDRESS_OR_NUMBER = /^(0x[\da-fA-F]{0,40}|[1-9A-HJ-NP-Za-km-z]{43,44}|[\d., ]{0,24})$/;

/** URLs, headers and keys are all typed verbatim, so of such text only an address or a number counts as public. */
export function mayBeSecret(verbatim: string): boolean {
  return !ADDRESS_OR_NUMBER.test(verbatim.trim());
}
