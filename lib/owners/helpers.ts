import type { Address } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Controllers, Owner } from ".";
import type { Payload } from "./payload";
import type { LegState } from "./progress";
import { release, unschedule } from "./scheduled";
import { approval, rejection } from "./safe/helpers";

export interface Circumstances {
  controllers: Controllers;
  /** Whether the console has withdrawn the leg, though it could still execute. */
  unwanted: boolean;
  /** Whether a proposal holds the nonce which the leg is waiting behind. */
  blocked: boolean;
  /** Whether an earlier leg on its chain has yet to execute. */
  behind: boolean;
}

/** A kind of leg that supports a parent leg, such as a timelock release. It is signed and executed like any other. */
export interface Helper<Offer = object> {
  /** For the audit log: "timelock release". */
  name: string;
  /** Whether it lets its parent's calls happen. Otherwise it revokes something. */
  enables: boolean;
  offers(parent: LegState, circumstances: Circumstances): Offer[];
  /** The text of its button. */
  label(parent: LegState, offer: Offer, shorten: (address: Address) => string): string;
  /** Set where the wallet of whoever adds it may be the one to send it. */
  takesWallet?: true;
  /** Whether a helper leg that has been added is still needed. */
  isWanted(parent: LegState | undefined): boolean;
  /** Whether one that has been added covers an offer. By default it covers any. */
  covers?(payload: Payload, offer: Offer): boolean;
  /** The only calls that it may make, given its parent's bytes. Null where the parent needs no such helper. */
  calls(parent: Payload): EvmCall[] | null;
  sender(parent: Payload, options: { controllers: Controllers; offer: Offer; wallet?: Address }): Owner | undefined;
  /** Set where its purpose is to use up a nonce: that nonce, and the empty call that uses it. */
  displaces?(parent: Payload, offer: Offer): { nonce: number; calls: EvmCall[] };
}

const table = { rejection, approval, release, unschedule };

export type HelperPurpose = keyof typeof table;

/** A leg that could be added to serve another. */
export type HelperOffer = {
  [P in HelperPurpose]: { purpose: P } & ((typeof table)[P] extends Helper<infer Offer> ? Offer : never);
}[HelperPurpose];

export const helpers: Record<HelperPurpose, Helper> = table;
