import type { ReactNode } from "react";

/** The way to pause when the console cannot. */
export function KitHint(): ReactNode {
  return (
    <>
      Pause from any machine with your pause kit: <code>ntt-console pause deployment.json --kit pause-kit.json</code>
    </>
  );
}
