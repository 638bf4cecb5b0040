import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => {};

/** False in the server's HTML. Controls stay disabled until hydration, since they would lose their input. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
