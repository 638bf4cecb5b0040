import type { ReactNode } from "react";

export function DemoNote({ standIn }: { standIn: boolean }): ReactNode {
  return (
    <>
      Everything runs in a local sandbox.
      {standIn && " Solana is a stand-in: a model of the NTT and Squads programs, not the programs themselves."}
    </>
  );
}
