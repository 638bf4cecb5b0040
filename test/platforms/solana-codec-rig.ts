import { afterAll, beforeAll } from "vitest";
import { contractsOf, type SolanaCall } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import { solanaCodec } from "@/lib/platforms/solana/codec";
import type { SolanaState } from "@/lib/platforms/solana/state";
import { callsOf, change, newAddress, openState, startSolanaRig } from "../support/solana-platform";
import type { SolanaRig } from "../support/solana-platform";

export const [second, pending] = [newAddress(), newAddress()];
export let rig: SolanaRig;
export let state: SolanaState;

/** A Solana manager with a second transceiver and a pending owner, so that any change can be encoded. */
export function useOpenState() {
  beforeAll(async () => {
    rig = await startSolanaRig();
    state = await openState(rig, { second, pending });
  });
  afterAll(() => rig.chain.stop());
}

export const encode = (changes: Change[], on: Partial<SolanaState> = {}) =>
  callsOf(solanaCodec.encode(changes, { ...state, ...on }));
export const decode = (calls: SolanaCall[]) => solanaCodec.decode(calls, contractsOf(state));
export const minter = () => change("minter", state.manager, { scheme: "mint-authority" });
