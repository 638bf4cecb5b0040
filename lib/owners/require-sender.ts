import type { Address } from "@/lib/ntt/address";
import type { CallGroup } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";

export function requireSender(groups: CallGroup[], address: Address): void {
  const foreign = groups.find(({ sender }) => sender !== address);
  if (foreign) throw new UserError(`These calls must come from ${foreign.sender}, so ${address} cannot make them.`);
}
