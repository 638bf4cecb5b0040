import { checksumAddress } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Payment } from "@/lib/ntt/payment";

/** ERC-20's `transfer(to, amount)` or `transferFrom(from, to, amount)`. A contract ignores any bytes after them. */
const TRANSFER = /^0x(?:a9059cbb|23b872dd[0-9a-f]{64})[0-9a-f]{24}([0-9a-f]{40})([0-9a-f]{64})/;

export function paymentsOf({ to, value, data }: EvmCall): Payment[] {
  const [, recipient, amount] = TRANSFER.exec(data.toLowerCase()) ?? [];
  return [
    ...(value > 0n ? [{ units: value, to }] : []),
    ...(recipient && amount
      ? [{ units: BigInt(`0x${amount}`), to: checksumAddress(`0x${recipient}`), token: to }]
      : []),
  ];
}
