import type { Address, Hex } from "@/lib/ntt/address";
import { platformOf } from "@/lib/ntt/chains";
import { conflict } from "@/lib/ntt/problem";
import type { SignedVaa } from "@/lib/ntt/vaa";
import type { Connection } from "@/lib/rpc/connection";
import type { Progress } from "../progress";
import type { StepRequest } from "./codec";
import type { GovernancePayload } from "./kind";

/** A payload with the VAA that holds its message. */
export interface Signed {
  payload: GovernancePayload;
  hex: Hex;
  vaa: SignedVaa;
}

/** How one platform's governance takes a VAA. */
export interface Runner {
  guardianSet(connection: Connection): Promise<number>;
  /** Throws a `UserError` unless the chain's core would take the signatures. */
  verify(connection: Connection, signed: Signed): Promise<void>;
  /** Null until the VAA is used up. `sent` are transactions that may have done that. */
  use(connection: Connection, signed: Signed, sent: string[]): Promise<Pick<Progress, "transaction"> | null>;
  /** The next transaction that it takes to execute the VAA. */
  request(connection: Connection, signed: Signed, actor: Address): Promise<StepRequest>;
}

export async function runnerFor({ chain }: Connection): Promise<Runner> {
  return platformOf(chain) === "evm" ? (await import("./evm")).evmRunner : (await import("./solana")).solanaRunner;
}

export function coreOf({ coreBridge, chain }: Connection): Address {
  if (coreBridge !== null) return coreBridge;
  throw conflict(`The Wormhole core of ${chain} is not known. Name it under Settings, RPC, or in the overrides.`);
}
