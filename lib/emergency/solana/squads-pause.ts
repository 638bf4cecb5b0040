import type { SquadsPayload } from "@/lib/authorities/payload";
import type { SquadsController } from "@/lib/authorities/squads/kind";
import { compileMessage } from "@/lib/authorities/squads/message";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { setPaused } from "@/lib/platforms/solana/calls";
import { sameCalls } from "@/lib/platforms/solana/tx/calls";

export type Vault = Pick<SquadsController, "address" | "multisig" | "vaultIndex">;

export function squadsPausePayload({ address, multisig, vaultIndex }: Vault, manager: Address): SquadsPayload {
  const message = compileMessage(address, [setPaused({ manager, sender: address }, true)]);
  return { authority: "squads", address, multisig, vaultIndex, message, cost: 0n };
}

export function onlyPauses(calls: SolanaCall[], { manager, vault }: { manager: Address; vault: Address }): boolean {
  return sameCalls(calls, [setPaused({ manager, sender: vault }, true)]);
}

/** Whether any call unpauses, however it is dressed: the program ignores bytes and accounts beyond those it reads. */
export function unpauses(calls: SolanaCall[], manager: Address): boolean {
  const { data } = setPaused({ manager, sender: manager }, false);
  return calls.some((call) => call.program === manager && call.data.toLowerCase().startsWith(data));
}
