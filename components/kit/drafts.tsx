"use client";

import { createContext, use, useEffect, useState, useSyncExternalStore, type ReactNode } from "react";
import { readDraft, subscribeToDrafts, writeDraft } from "./draft-store";

const Author = createContext<string | null>(null);

/** Names the member whose drafts these are, so that the next person at this browser gets their own. */
export function DraftsProvider({ member, children }: { member: string; children: ReactNode }): ReactNode {
  return <Author value={member}>{children}</Author>;
}

interface DraftOptions<T> {
  /** The part of a draft that browser storage may hold: never a secret. By default, all of it. */
  storable?(draft: T): T | undefined;
}

/** Undefined discards the draft. */
type Update<T> = T | undefined | ((draft: T | undefined) => T | undefined);

/** Like `useState`, for what someone has typed and not sent. It outlives navigation, a reload and the session. */
export function useDraft<T extends object | string>(
  name: string,
  { storable = (draft) => draft }: DraftOptions<T> = {},
): [draft: T | undefined, setDraft: (update: Update<T>) => void] {
  const member = use(Author);
  const key = `${member}.${name}`;
  const read = (): T | undefined => readDraft(key) as T | undefined;
  const draft = useSyncExternalStore(subscribeToDrafts, read, () => undefined);
  const [failed, setFailed] = useState(false);

  // Where storage does not have the draft, closing the tab would lose it.
  const atRisk = draft !== undefined && (failed || storable(draft) === undefined);
  useEffect(() => {
    if (!atRisk) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [atRisk]);

  function setDraft(update: Update<T>): void {
    const value = typeof update === "function" ? update(read()) : update;
    const stored = value === undefined || member === null ? undefined : storable(value);
    setFailed(!writeDraft(key, { value, stored }));
  }
  return [draft, setDraft];
}

/** Explains why a dialog does not open as it does by default. */
export function RestoredNote({ button = "Cancel" }: { button?: string }): ReactNode {
  return <p className="text-xs text-muted">What you entered earlier is still here. {button} discards it.</p>;
}
