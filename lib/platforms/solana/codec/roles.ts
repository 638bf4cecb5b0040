import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { versionNeeded } from "@/lib/ntt/versions";
import { pda } from "../addresses";
import { addressBytes } from "../bytes";
import {
  anchorCall,
  claimOwnership,
  programCall,
  reads,
  signs,
  transferOwnership,
  writes,
  type Caller,
} from "../calls";
import { TOKEN_PROGRAMS } from "../program-ids";
import { checked, onManager, type Entries, type Input, type Meaning } from "./entry";
import { addressFault, NOT_OUR_TOKEN } from "./refusals";

/** The token program's `SetAuthority`, for the authority to mint, to an address that follows. */
const SET_MINT_AUTHORITY = Uint8Array.of(6, 0, 1);

interface Mint {
  mint: Address;
  tokenProgram: Address;
}

function acceptTokenAuthority({ manager, sender }: Caller, { mint, tokenProgram }: Mint): SolanaCall {
  // Anchor writes an optional account that is absent, here a token multisig, as the program's own id.
  const rest = [pda.tokenAuthority(manager), manager, tokenProgram].map(reads);
  const accounts = [reads(pda.config(manager)), writes(mint), ...rest, signs(sender)];
  return anchorCall(manager, "accept_token_authority", accounts);
}

function setMintAuthority({ manager, sender }: Caller, { mint, tokenProgram }: Mint): SolanaCall {
  const data = [SET_MINT_AUTHORITY, addressBytes(pda.tokenAuthority(manager))];
  return programCall(tokenProgram, [writes(mint), signs(sender)], ...data);
}

function decodeMinter(build: typeof setMintAuthority, input: Input, tokenProgram: Address, signer: number): Meaning {
  const { token, manager } = input.contracts;
  if (token === null || !TOKEN_PROGRAMS.includes(tokenProgram)) return NOT_OUR_TOKEN;
  return {
    changes: [{ kind: "minter", scheme: "mint-authority", after: manager }],
    exact: build(input.by(signer), { mint: token, tokenProgram }),
  };
}

const movesMinter = (): string => "It moves the token's mint authority away from the manager.";

/** Ownership and the mint authority. */
export const roleEntries = {
  owner: {
    fault(state, { after: owner }) {
      if (owner === state.owner)
        return `${owner} is already the owner. To cancel a pending transfer, it claims ownership.`;
      return addressFault(owner, "owner");
    },
    encode: ({ after }, { caller }) => transferOwnership(caller, after),
    decoders: [
      onManager("transfer_ownership", ({ account, by }) => ({
        changes: [{ kind: "owner", after: account(2) }],
        exact: transferOwnership(by(1), account(2)),
      })),
    ],
  },

  "claim-owner": {
    encode: (_change, { caller }) => claimOwnership(caller),
    decoders: [
      onManager("claim_ownership", ({ account, by }) => ({
        changes: [{ kind: "claim-owner", after: account(2) }],
        exact: claimOwnership(by(2)),
      })),
      onManager(
        "transfer_ownership_one_step_unchecked",
        ({ account }) =>
          `It gives the manager and its upgrade authority to ${account(2)} at once, with no proof that anyone holds that address.`,
      ),
    ],
  },

  minter: {
    fault({ manager, mode, token }, { after: minter }) {
      if (minter !== manager) return `the console gives the mint authority only to the manager, ${manager}.`;
      if (mode === "locking") return "a locking manager never mints, so it must not take the mint authority.";
      if (token.minting?.managerCanMint) return "the manager can already mint.";
      return token.minting?.admin ? null : "the token's mint authority was given up for good.";
    },
    encode(_change, { state, caller, pausedNow }) {
      // Both make the manager's token authority the mint authority. NTT's own call exists only from 3.0.0 and only
      // runs while paused, and a pause in this proposal may belong to another sender and land later.
      const isAccepted = versionNeeded(state, "move-mint-authority") === null && pausedNow && state.paused;
      const mint = { mint: state.token.address, tokenProgram: checked(state.token.program) };
      return isAccepted ? acceptTokenAuthority(caller, mint) : setMintAuthority(caller, mint);
    },
    decoders: [
      onManager("accept_token_authority", (input) => decodeMinter(acceptTokenAuthority, input, input.account(4), 5)),
      {
        prefix: SET_MINT_AUTHORITY,
        programs: () => TOKEN_PROGRAMS,
        read: (input) => decodeMinter(setMintAuthority, input, input.call.program, 1),
      },
      onManager("set_token_authority", movesMinter),
      onManager("set_token_authority_one_step_unchecked", movesMinter),
      onManager("claim_token_authority", movesMinter),
      onManager("claim_token_authority_to_multisig", movesMinter),
    ],
    madeBy: ["accept_token_authority", "claim_token_authority", "set_token_authority_one_step_unchecked"],
  },
} satisfies Partial<Entries>;
