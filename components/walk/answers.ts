import type { Answers } from "@/lib/transactions/walk";

const PREFIX = "ntt-console.answer.";

const inMemory = new Map<string, string>();

/** Storage can be switched off. An answer then lasts until the page is reloaded. */
function withStorage<T>(act: (storage: Storage) => T): T | undefined {
  try {
    return act(sessionStorage);
  } catch {
    return undefined;
  }
}

/** They belong to the tab, and all but the secret ones outlive a reload. */
export const tabAnswers: Answers = {
  get: (key) => inMemory.get(key) ?? withStorage((storage) => storage.getItem(PREFIX + key)) ?? undefined,
  set(key, answer, { secret }) {
    inMemory.set(key, answer);
    if (!secret) withStorage((storage) => storage.setItem(PREFIX + key, answer));
  },
  delete(key) {
    inMemory.delete(key);
    withStorage((storage) => storage.removeItem(PREFIX + key));
  },
};
