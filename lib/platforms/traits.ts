import type { Address, Hex, UniversalAddress } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Chain, Network, SdkChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";

export interface AddressFormat {
  /** Whether text that is no valid address was meant as one of these, which decides whose error explains it. */
  resembles(text: string): boolean;
  /** The canonical spelling of an address. Throws a `UserError` for anything else. */
  parse(text: string, chain: Chain): Address;
  /** Null for an address that is not spelt this platform's way. */
  toUniversal(address: Address): UniversalAddress | null;
  /** Null where the 32 bytes are no address on this platform. */
  fromUniversal(address: UniversalAddress): Address | null;
}

/** What an early version of NTT may be unable to do. */
export type NttFeature = "change-peer" | "set-threshold" | "remove-transceiver" | "move-mint-authority";

/** How the NTT contracts behave on a platform. */
export interface NttTraits {
  /** The most decimals that a limit keeps. The rest are silently truncated. */
  limitDecimals: number;
  /** The highest limit that can be stored, in units of its last kept decimal. */
  maxLimitUnits: bigint;
  /** What most tokens there have, for examples where the real figure is not known. */
  usualDecimals: number;
  /** The major version that brought each feature. One that is left out was always there. */
  since: Partial<Record<NttFeature, number>>;
  /** Set where, from a major version on, one program serves many deployments, and peers know each by its instance. */
  instances?: { since: number; emitterOf(transceiver: Address, instance: Address): Address };
  /** The versions on which the pauser may also unpause. */
  pauserUnpausesOn?: RegExp;
  /** Whether someone other than the owner can be allowed to pause. */
  hasPausers: boolean;
  /** Whether pausing a paused manager succeeds, and unpausing a running one. */
  acceptsRepeatedPause: boolean;
  /** Whether ownership moves only once the new owner claims it. */
  ownerMustClaim: boolean;
  /** Whether each transceiver has an owner of its own. Otherwise they obey the manager's. */
  transceiversHaveOwners: boolean;
  /** Whether a transceiver announces itself and its peers only when it is asked to. */
  broadcastsOnRequest: boolean;
  /** Whether an upgrade copies a buffer over the program, leaving its address. Otherwise it re-points a proxy. */
  upgradesFromBuffer: boolean;
  acceptsPeerWithoutDecimals: boolean;
  /** Whether a transceiver that sends to this platform may have its `evmChain` relaying flag set. */
  takesEvmRelayingFlag: boolean;
  /** What peers register for a transceiver, given either that or the address that its manager registers. */
  emitterOf(transceiver: Address): Address;
  /** False for an address that can only be a transceiver's emitter, and so cannot be added to a manager. */
  canBeTransceiver(address: Address): boolean;
}

/** What the official SDK asks the Executor to spend on a delivery. */
export interface DeliveryBudget {
  gasLimit: bigint;
  msgValue: bigint;
}

export interface TransferTraits {
  /** Where a receiving manager keeps what it knows of the message with this digest. */
  arrivalKey(manager: UniversalAddress, digest: Hex): string;
  /** A message's 32-byte id as people on the sending chain know it. */
  spellMessageId(messageId: Hex): string;
  deliveryBudget(chain: Chain): DeliveryBudget;
  /** The decimals, as a share of the native coin, in which a quote prices a unit of gas. */
  gasPriceDecimals: number;
  /** The most transactions that redeeming a VAA takes, and what to say beforehand if that is more than one. */
  redeem: { transactions: number; notice?: string };
}

/** What a platform keeps in a reading beside the common state. */
export interface ReadingDetails {
  /** Whether an address is a placeholder for a transceiver that could not be identified through the RPC. */
  isPlaceholder(transceiver: Address): boolean;
  /** The block in which a transceiver's code was last replaced, where that leaves its address as it was. */
  deployedAt(state: ChainState, transceiver: Address): number | undefined;
  /** The Wormhole core, where a transfer's calls must name it. */
  coreBridge(state: ChainState): Address | null;
}

export interface NativeCoin {
  /** Null where the console does not know what the chain calls it. */
  symbol: string | null;
  decimals: number;
}

/** The words that people on a platform use. */
export interface Wording {
  /** "EVM" */
  label: string;
  /** "an EVM" */
  withArticle: string;
  /** "MetaMask or Rabby" */
  walletExamples: string;
  /** What a leg's cost pays for. */
  costs: string;
  /** How `Inspection.codeHash` is made, as a sentence. */
  codeHash: string;
  /** What to name as a new owner, as a hint under the field. */
  newOwner(chain: Chain): string;
  /** Who can send an armed pause when the console has no sender key. */
  pauseSender: string;
  /** What a sender key should be, so that it can do nothing but send. */
  senderKey: string;
}

/**
 * The light half of a platform: facts and pure functions. Every page and every command loads these, so they import no
 * chain client, and from lib/ntt nothing that asks which platform a chain has.
 */
export interface PlatformTraits {
  serves(chain: SdkChain): boolean;
  /** The chain that stands for the platform where none is named, as when signing in. */
  mainChain: Chain;
  /** The RPC method, without parameters, that answers with the chain's `nativeChainId`. */
  identityMethod: string;
  address: AddressFormat;
  /** A transaction id as the platform's RPC spells it, or null if the text is not one. */
  parseTransactionId(text: string): string | null;
  /** Whether a multisig acts through a vault, whose address differs from that of the multisig's own account. */
  multisigsHaveVaults: boolean;
  /** Whether one transaction carries the armed pauses of every token on a chain. */
  bundlesPauses: boolean;
  /** Whether a Safe can be deployed there. */
  hasSafes: boolean;
  /** The chain id that a signed transaction commits to, or null where it names none. */
  signedChainId(network: Network, chain: Chain): number | null;
  /** Null on a chain that has no coin of its own. */
  nativeCoin(chain: Chain): NativeCoin | null;
  /** The contract or program that a call goes to. */
  callTarget(call: Call): Address;
  /** A call's raw fields, one on each line. */
  callText(call: Call): string;
  ntt: NttTraits;
  readings: ReadingDetails;
  transfers: TransferTraits;
  wording: Wording;
}
