import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { ChainState } from "@/lib/ntt/state";
import { setPaused } from "@/lib/platforms/solana/calls";
import { sameCalls } from "@/lib/platforms/solana/tx/calls";
import type { SquadsPayload } from "../payload";
import type { SquadsController } from "./kind";
import { compileMessage } from "./message";

export type Vault = Pick<SquadsController, "address" | "multisig" | "vaultIndex">;

export function squadsPausePayload({ address, multisig, vaultIndex }: Vault, manager: Address): SquadsPayload {
  const message = compileMessage(address, [setPaused({ manager, sender: address }, true)]);
  return { authority: "squads", address, multisig, vaultIndex, message, cost: 0n };
}

export function onlyPauses(calls: SolanaCall[], { manager, vault }: { manager: Address; vault: Address }): boolean {
  return sameCalls(calls, [setPaused({ manager, sender: vault }, true)]);
}

/** Whether any call unpauses, even with extra bytes or accounts, which the program ignores. */
export function unpauses(calls: SolanaCall[], manager: Address): boolean {
  const { data } = setPaused({ manager, sender: manager }, false);
  return calls.some((call) => call.program === manager && call.data.toLowerCase().startsWith(data));
}

export function owningVault(state: ChainState | null): SquadsController | null {
  const controller = state?.controllers[state.owner];
  return controller?.kind === "squads" ? controller : null;
}
