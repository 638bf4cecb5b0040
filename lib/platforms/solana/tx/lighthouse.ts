import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex } from "../bytes";

export const LIGHTHOUSE_PROGRAM: Address = "L2TExMFKdjpN9kozasaurPirfHy9P8sbXoAN1qA3S95";

/** By an instruction's first byte. 0 and 1 write and close an account that the signer pays for, so they are not here. */
const FIRST_ASSERTION = 2;
const LAST_ASSERTION = 17;

function isAssertion({ program, data }: SolanaCall): boolean {
  const [kind = 0] = fromHex(data);
  return program === LIGHTHOUSE_PROGRAM && kind >= FIRST_ASSERTION && kind <= LAST_ASSERTION;
}

/** Phantom adds Lighthouse assertions to what it signs. They can only make the whole transaction fail. */
export const withoutAssertions = (calls: SolanaCall[]): SolanaCall[] => calls.filter((call) => !isAssertion(call));
