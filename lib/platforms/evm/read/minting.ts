import type { Address } from "@/lib/ntt/address";
import type { Minting } from "@/lib/ntt/state";
import { BURNER_ROLE, MINTER_ROLE } from "../abi";
import { accountsIn, hasRole } from "./controllers";
import type { Answers, Transcript } from "./transcript";

const burning = (answer: bigint | null): Pick<Minting, "managerCanBurn"> =>
  answer === null ? {} : { managerCanBurn: answer === 1n };

/** How a token grants minting and burning, or null if it answers none of the usual getters. */
export function mintingOf(transcript: Transcript, token: Answers, manager: Address): Minting | null {
  const inRole = (getter: `${string}()`, role: string): bigint | null =>
    token.word(getter) === BigInt(role) ? token.word("hasRole(bytes32,address)", role, manager) : null;
  const [minter, owner] = [token.address("minter()"), token.address("owner()")];
  const [granted, listed] = [inRole("MINTER_ROLE()", MINTER_ROLE), token.word("isMinter(address)", manager)];
  if (token.word("minter()") !== null && (minter === manager || (granted !== 1n && listed !== 1n))) {
    return { scheme: "set-minter", managerCanMint: minter === manager, minter, admin: owner };
  }
  if (granted !== null) {
    // Most tokens cannot list a role's holders, so the admin is found among the accounts that the lens met.
    const adminRole = token.word("getRoleAdmin(bytes32)", MINTER_ROLE);
    const admin = accountsIn(transcript).find((account) => adminRole !== null && hasRole(token, adminRole, account));
    const burns = burning(inRole("BURNER_ROLE()", BURNER_ROLE));
    return { scheme: "minter-role", managerCanMint: granted === 1n, ...burns, minter: null, admin: admin ?? null };
  }
  if (listed === null) return null;
  const burns = burning(token.word("isBurner(address)", manager));
  return { scheme: "minter-list", managerCanMint: listed === 1n, ...burns, minter: null, admin: owner };
}
