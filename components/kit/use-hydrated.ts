import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => {};

/** False in the server's HTML. Until its script has loaded a control would drop what it is given, so it takes nothing. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
