import type { Address, Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Account, OwnerKind } from "../owner";

/** Wormhole's general-purpose governance, which makes one call for each VAA that the guardians sign. */
export interface GovernanceController extends Account {
  kind: "wormhole-governance";
  /** On Solana, the program that signs as this address. */
  program?: Address;
}

/** One call, as the message that the guardians sign. */
export interface GovernancePayload {
  authority: "wormhole-governance";
  address: Address;
  chain: Chain;
  /** The EIP-155 id, or null on Solana. */
  chainId: number | null;
  message: Hex;
  /** Every guardian must sign the same VAA, so the rest of it is fixed once. A VAA with other values counts too. */
  envelope: { guardianSet: number; sequence: bigint; nonce: number };
}

/** "GeneralPurposeGovernance", in 32 bytes. */
export const MODULE: Hex = "0x000000000000000047656e6572616c507572706f7365476f7665726e616e6365";

/** The programs on Solana that obey the guardians, by the address that each signs as: its `governance` account. */
export const GOVERNANCE_PROGRAMS: Record<Address, Address> = {
  "4iUtozoQLdJ2FV7vXe9q215ETSw1Mnt8WKP4NyqNgAxz": "NGoD1yTeq5KaURrZo7MnCTFzTA4g62ygakJCnzMLCfm",
  AxTDtksUPQwsD1dBTsqHo8Xh8RUsDqtnpc1sb1avPxch: "wgvEiKVzX9yyEoh41jZAdC6JqGUTS4CFXbFGBV5TKdZ",
};

export const governanceKind: OwnerKind<GovernanceController> = {
  name: "Wormhole governance",
  traits: () => ({
    description: "Wormhole governance",
    actors: [],
    sponsored: true,
    asNewOwner: { tone: "warn", ending: ". Every change, and every pause by the owner, will need the guardians." },
  }),
  evm: {
    questions: [{ getter: "MODULE()" }],
    recognise: (contract, account) =>
      contract.word("MODULE()") === BigInt(MODULE) ? { kind: "wormhole-governance", ...account } : null,
  },
  onceUnknown: true,
};
