import type { Chain, PeerChain } from "../chains";
import { kindOf, peerChainOf, type Change, type ChangeKind } from "./change";
import type { JsonValue, Wording } from "./kind";

export interface ChangeDescription extends Wording {
  /** All of it in one line: "Base: inbound from Solana 10,000 → 250,000 WCT per day, 25×". */
  sentence: string;
}

/** A change in words. Addresses are whole, and amounts are never rounded. */
export function describeChange(change: Change, { symbol }: { symbol?: string | null } = {}): ChangeDescription {
  const parts = kindOf(change).describe(change, symbol || "tokens");
  const { subject, before, after, note } = parts;
  const sentence = `${change.chain}: ${subject} ${before === null ? "" : `${before} `}→ ${after}${note ? `, ${note}` : ""}`;
  return { ...parts, sentence };
}

/** A change as `--json` and the HTTP API give it. */
export interface ChangeJson {
  chain: Chain;
  kind: ChangeKind;
  peerChain?: PeerChain;
  before: JsonValue;
  after: JsonValue;
  transceiver?: string;
  axelar?: { chainName: string; address: string };
  contract?: string;
  flag?: string;
  scheme?: string;
  via?: string;
  multisig?: string;
  permissions?: string[];
  roster?: { signers: string[]; threshold: number };
  restated?: true;
  sideEffect?: true;
}

/** The public shape of a change: limits as token strings, and peers as their own chain spells them. */
export function changeToJson(change: Change): ChangeJson {
  const { chain, kind, before, after, ...target } = change;
  const peerChain = peerChainOf(change);
  const json = (value: Change["before" | "after"]): JsonValue =>
    value === null ? null : kindOf(change).toJson(value, change);
  return { chain, kind, ...(peerChain && { peerChain }), before: json(before), after: json(after), ...target };
}
