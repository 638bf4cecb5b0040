import type { Address } from "@/lib/ntt/address";
import type { Answers, Argument, Getter } from "@/lib/platforms/evm/read/transcript";
import type { ControlPart } from "./control";
import type { Controller } from "./kinds";

/** What every kind of owner stores in a reading. */
export interface Account {
  address: Address;
  /** In the chain's smallest native unit. */
  balance: bigint;
}

export interface Multisig {
  /** The product: "Safe". */
  name: string;
  /** The account that holds its queue and its history. */
  address: Address;
  voters: Address[];
  threshold: number;
  /** How many transactions the chain says that it has had. */
  transactions: number;
  /** The next nonce, where transactions execute in nonce order. An expedited proposal displaces any other at it. */
  nonce?: number;
  /** Whether an armed pause waits on chain, like any approved transaction. */
  armsOnChain: boolean;
  /** Who signs an expedited proposal, and what else to expect: "pauser Safe. It takes nonce 4". */
  expedited(role: string, displaced: number[]): string;
}

/** What is known of one account itself, apart from the accounts that control it. */
export interface Traits {
  /** For a sentence: "a Safe, 2 of 3". */
  description: string;
  /** Those who act for it directly: its members, its proposers, or its own owner. */
  actors: Address[];
  /** Set where it signs with a private key of its own. */
  key?: Address;
  /** Set where it acts by a vote that the console can collect. */
  multisig?: Multisig;
  /** The wallets that can each act for it alone, in one transaction. */
  soloSigners?: Address[];
  /** Set where it holds calls back: who may release them. */
  releasers?: { anyone: boolean; named: Address[] };
  /** For how long it holds them, and for how long after that they can be released, if not for ever. */
  delay?: { seconds: number; graceSeconds?: number };
  /** Set where it acts on proposals that are voted on with its own tools: the address that then makes their calls. */
  executor?: Address;
  /** Set where whoever executes its calls pays their rent, so that it needs no funds of its own. */
  sponsored?: true;
  /** What to tell a user who transfers ownership to it. The default warns that it may be unable to make calls. */
  asNewOwner?: { tone: "info" | "warn"; ending: string };
  /** An account that the config must name, since the address alone does not lead to it. */
  foundThrough?: Address;
  /** Set where the address can never sign, and was surely mistaken for its vault. */
  mistaken?: { description: string; vault: Address };
}

/** A role holder, with the accounts that control it. A wrapper around another owner is an owner too. */
export interface Owner extends Traits {
  address: Address;
  controller: Controller;
  /** Its kind, in a word or two: "owner proxy". */
  name: string;
  /** Where its transactions start: the innermost owner, or itself if it wraps none. */
  signer: Owner;
  /** The contracts that a call passes through on its way from the signer, this one first. */
  wrappers: Controller[];
  /** Whether a wrapper holds calls back until they are released. */
  delayed: boolean;
}

/** A getter for the lens contract to call. Reader.sol says what each `use` does. */
export interface Question {
  getter: Getter;
  args?: Argument[];
  use?: "follow" | "follow-contracts" | "of-each-account";
}

/** How a kind is recognised on an EVM chain, within the one call that reads a deployment. */
export interface EvmRecogniser<C extends Controller = Controller> {
  /** The rest are asked only of a contract that answers the first, so that one should be peculiar to the kind. */
  questions: [Question, ...Question[]];
  /** Null for a contract of another kind. `seen` lists every account that the reading looked at. */
  recognise(contract: Answers, account: Account, seen: () => Address[]): C | null;
}

/**
 * One kind of owner. It is pure, and imports no chain library, since every command loads it.
 * A kind that `wraps` takes the best of its `actors` as its inner owner, and has a `Wrapper`. A kind at which
 * transactions start has a `PayloadCodec` and a `Driver`.
 */
export interface OwnerKind<C extends Controller = Controller> {
  name: string;
  traits(controller: C): Traits;
  evm?: EvmRecogniser<C>;
  /** What the watcher reports between two readings. */
  changes?(was: C, now: C): ControlPart[];
  /** Set where it reads as another kind until a search finds it, so the watcher must not report that change. */
  foundBySearch?: true;
  /** Set where an earlier release read it as a plain contract, which the watcher must not report as a change. */
  onceUnknown?: true;
  wraps?: "at-once" | "after-delay";
}
