import { base58 } from "@scure/base";
import { chainToPlatform } from "@wormhole-foundation/sdk-base/constants";
import type { Address, Hex } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import type { SolanaCall } from "@/lib/ntt/call";
import { quote } from "@/lib/ntt/file/text";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { UserError } from "@/lib/ntt/problem";
import type { PlatformTraits } from "../traits";
import { base58Bytes } from "./bytes";
import { findAddress, isOnCurve } from "./pda";
import { isUnnamedTransceiver, type SolanaState } from "./state";

const toBase58 = (bytes: Hex): string => base58.encode(fromHex(bytes));

/** A program id is a public key, and so is on the curve. An emitter is derived from one, and is not. */
const isProgramId = (address: Address): boolean => isOnCurve(base58.decode(address));

function emitterOf(transceiver: Address, instance?: Address): Address {
  if (!isProgramId(transceiver)) return transceiver;
  return findAddress(transceiver, instance === undefined ? ["emitter"] : ["emitter", base58.decode(instance)]);
}

function callText({ program, accounts, data }: SolanaCall): string {
  const lines = accounts.map(
    ({ address, signer, writable }) => `account  ${address}${signer ? " signer" : ""}${writable ? " writable" : ""}`,
  );
  return [`program  ${program}`, ...lines, `data     ${data}`].join("\n");
}

export const solanaTraits: PlatformTraits = {
  serves: (chain) => chainToPlatform(chain) === "Solana",
  mainChain: "Solana",
  identityMethod: "getGenesisHash",
  address: {
    resembles: (text) => !/^\W*0x/i.test(text),
    parse(text, chain) {
      if (base58Bytes(text, 32)) return text;
      throw new UserError(
        `${quote(text)} is not an address on ${chain}. Write 32 bytes in base58, as an explorer does.`,
      );
    },
    toUniversal(address) {
      const bytes = base58Bytes(address, 32);
      return bytes && toHex(bytes);
    },
    fromUniversal: toBase58,
  },
  parseTransactionId: (text) => (base58Bytes(text, 64) ? text : null),
  multisigsHaveVaults: true,
  bundlesPauses: false,
  hasSafes: false,
  signedChainId: () => null,
  nativeCoin: () => ({ symbol: "SOL", decimals: 9 }),
  callTarget: ({ program }: SolanaCall) => program,
  callText,
  ntt: {
    limitDecimals: Infinity,
    maxLimitUnits: MAX_U64,
    usualDecimals: 9,
    since: { "change-peer": 3, "set-threshold": 3, "remove-transceiver": 3, "move-mint-authority": 3 },
    instances: { since: 4, emitterOf },
    hasPausers: false,
    acceptsRepeatedPause: true,
    ownerMustClaim: true,
    transceiversHaveOwners: false,
    broadcastsOnRequest: true,
    upgradesFromBuffer: true,
    acceptsPeerWithoutDecimals: true,
    takesEvmRelayingFlag: false,
    emitterOf: (transceiver) => emitterOf(transceiver),
    canBeTransceiver: isProgramId,
  },
  readings: {
    isPlaceholder: isUnnamedTransceiver,
    deployedAt: ({ solana }: SolanaState, transceiver) => solana?.deployedSlots?.[transceiver],
    coreBridge: ({ solana }: SolanaState) => solana?.coreBridge ?? null,
  },
  transfers: {
    arrivalKey: (manager, digest) => findAddress(toBase58(manager), ["inbox_item", fromHex(digest)]),
    spellMessageId: toBase58,
    // Compute units, and lamports for fees and each new account.
    deliveryBudget: () => ({ gasLimit: 250_000n, msgValue: 9_705_000n + 2_039_280n }),
    // A compute unit is priced in millionths of a lamport.
    gasPriceDecimals: 15,
    // Three batches of signatures, the VAA, and the redeem.
    redeem: { transactions: 5, notice: "It takes up to five transactions, and about 0.01 SOL of rent." },
  },
  wording: {
    label: "Solana",
    withArticle: "a Solana",
    walletExamples: "Phantom or Solflare",
    costs: "rent and fees",
    codeHash: "The code hash is the SHA-256 of the program without its trailing zeros, as solana-verify prints it.",
    newOwner: () => "The Squads vault, never the multisig account. It must then claim.",
    pauseSender: "a Squads member's wallet",
    senderKey: "a Squads member with Execute alone",
  },
};
