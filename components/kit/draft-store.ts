const PREFIX = "ntt-console.draft.1.";
const KEPT_MS = 30 * 86_400_000;

/** What this page knows of each draft. It has what browser storage may not hold, or could not. */
const known = new Map<string, unknown>();
const listeners = new Set<() => void>();

const tell = (): void => listeners.forEach((listener) => listener());

function load(storageKey: string): unknown {
  try {
    const { at, value } = JSON.parse(localStorage.getItem(storageKey) ?? "{}") as { at?: number; value?: unknown };
    if (at !== undefined && Date.now() - at < KEPT_MS) return value;
    localStorage.removeItem(storageKey);
  } catch {
    // Storage can be switched off.
  }
  return undefined;
}

let started = false;

function start(): void {
  started = true;
  // Another tab's typing replaces this one's copy, so that neither overwrites the other with an old one.
  addEventListener("storage", ({ key }) => key?.startsWith(PREFIX) && known.delete(key) && tell());
  try {
    for (const key of Object.keys(localStorage)) if (key.startsWith(PREFIX)) load(key);
  } catch {
    // There is then nothing old to remove.
  }
}

export function subscribeToDrafts(listener: () => void): () => void {
  if (!started) start();
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function readDraft(key: string): unknown {
  if (!known.has(PREFIX + key)) known.set(PREFIX + key, load(PREFIX + key));
  return known.get(PREFIX + key);
}

/** Keeps `value` while the page lives, and `stored` beyond that. Returns whether storage took it. */
export function writeDraft(key: string, { value, stored }: { value: unknown; stored: unknown }): boolean {
  known.set(PREFIX + key, value);
  tell();
  try {
    localStorage.removeItem(PREFIX + key);
    if (stored !== undefined) localStorage.setItem(PREFIX + key, JSON.stringify({ at: Date.now(), value: stored }));
    return true;
  } catch {
    return false;
  }
}
