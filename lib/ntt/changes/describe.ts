import { fromUniversal } from "../address";
import { displayAmount, formatAmount, type Amount } from "../amount";
import { platformOf, type Chain, type PeerChain } from "../chains";
import { peerChainOf, type Change, type ChangeKind, type ChangeOf, type PeerValue } from "./change";
import { isUnlimited } from "../limits";
import { holderOf } from "./step";

export interface ChangeDescription {
  /** What changes, in lower case and without the chain: "inbound from Solana". */
  subject: string;
  /** Null where the value was unset, or is not known. */
  before: string | null;
  after: string;
  note?: string;
  /** All of it in one line: "Base: inbound from Solana 10,000 → 250,000 WCT per day, 25×". */
  sentence: string;
}

type Parts = Omit<ChangeDescription, "sentence">;

const RELAYING_FLAGS = { evmChain: "EVM-chain flag", standard: "standard relaying", special: "special relaying" };

/** A limit as a person reads it. */
export function displayLimit(chain: Chain, amount: Amount): string {
  return isUnlimited(chain, amount) ? "unlimited" : displayAmount(amount);
}

/** "25×" for a large rise, a percentage otherwise, and "about" where the figure is not exact. */
function ratioNote(before: Amount, after: Amount): string | undefined {
  const from = before.units * 10n ** BigInt(after.decimals);
  const to = after.units * 10n ** BigInt(before.decimals);
  if (from === 0n || from === to) return undefined;
  const large = to >= 2n * from;
  const scaled = large ? to * 10n : (to > from ? to - from : from - to) * 1000n;
  if (scaled < from) return undefined;
  const figure = displayAmount({ units: scaled / from, decimals: 1 });
  const about = scaled % from === 0n ? "" : "about ";
  return large ? `${about}${figure}×` : `${to > from ? "up" : "down"} ${about}${figure}%`;
}

function limitParts(change: ChangeOf<"outbound-limit" | "inbound-limit">, symbol: string): Parts {
  const { chain, before, after } = change;
  const subject = change.kind === "inbound-limit" ? `inbound from ${change.peerChain}` : "outbound";
  const from = before && displayLimit(chain, before);
  const unit = ` ${symbol} per day`;
  if (isUnlimited(chain, after)) {
    if (before === null || from !== "unlimited") return { subject, before: from && from + unit, after: "unlimited" };
    const note = `${displayAmount(before)} → ${displayAmount(after)}`;
    return { subject, before: from, after: "unlimited", note };
  }
  const ratio = before === null || from === "unlimited" ? undefined : ratioNote(before, after);
  const note = after.units === 0n ? "every transfer waits a day" : ratio;
  return { subject, before: from, after: displayAmount(after) + unit, ...(note && { note }) };
}

function peerText(chain: PeerChain, { address, decimals }: PeerValue): string {
  return fromUniversal(chain, address) + (decimals === null ? "" : ` (${decimals} decimals)`);
}

function setting<T>(subject: string, change: { before: T | null; after: T }, show: (value: T) => string): Parts {
  return { subject, before: change.before === null ? null : show(change.before), after: show(change.after) };
}

const showHolder = (address: string): string => holderOf(address) ?? "nobody";

function partsOf(change: Change, symbol: string): Parts {
  switch (change.kind) {
    case "manager-peer":
      return setting(`manager peer for ${change.peerChain}`, change, (peer) => peerText(change.peerChain, peer));
    case "transceiver-peer": {
      const subject = `transceiver peer for ${change.peerChain}`;
      return {
        ...setting(subject, change, (peer) => fromUniversal(change.peerChain, peer)),
        note: "set once, for good",
      };
    }
    case "outbound-limit":
    case "inbound-limit":
      return limitParts(change, symbol);
    case "paused":
      return setting("transfers", change, (paused) => (paused ? "paused" : "running"));
    case "threshold":
      return { ...setting("threshold", change, String), ...(change.sideEffect && { note: "lowered by the removal" }) };
    case "transceiver-add":
      return { subject: "add transceiver", before: null, after: change.after };
    case "transceiver-remove":
      return { subject: "transceiver", before: change.before, after: "removed" };
    case "pauser":
      return setting("manager pauser", change, showHolder);
    case "transceiver-pauser":
      return setting("transceiver pauser", change, showHolder);
    case "owner": {
      if (change.before === change.after)
        return { subject: "owner of every transceiver", before: null, after: change.after };
      const note = platformOf(change.chain) === "solana" ? "pending until claimed" : "the pausers do not move";
      return { ...setting("owner", change, showHolder), note };
    }
    case "claim-owner":
      if (change.before !== change.after) return setting("claim ownership", change, String);
      return { subject: "ownership transfer", before: "pending", after: "cancelled", note: `${change.after} stays` };
    case "minter":
      return setting(change.scheme === "minter-role" ? "grant the minter role" : "minter", change, showHolder);
    case "relaying":
      return setting(`${RELAYING_FLAGS[change.flag]} for ${change.peerChain}`, change, (on) => (on ? "on" : "off"));
    case "broadcast": {
      const after = change.after === "id" ? "the transceiver's identity" : `the peer for ${change.peerChain}`;
      return { subject: "broadcast", before: null, after };
    }
    case "upgrade": {
      const { codeHash } = change.after;
      const parts = setting(`upgrade ${change.contract}`, change, ({ address }) => address);
      return { ...parts, note: codeHash === null ? "code hash not read" : `code hash ${codeHash}` };
    }
    case "unrecognized":
      return { subject: "unrecognised call", before: null, after: change.after.target, note: change.after.reason };
  }
}

/** A change in words. Addresses are whole, and amounts are never rounded. */
export function describeChange(change: Change, { symbol }: { symbol?: string | null } = {}): ChangeDescription {
  const parts = partsOf(change, symbol || "tokens");
  const { subject, before, after, note } = parts;
  const sentence = `${change.chain}: ${subject} ${before === null ? "" : `${before} `}→ ${after}${note ? `, ${note}` : ""}`;
  return { ...parts, sentence };
}

type JsonValue = string | number | boolean | null | Record<string, string | number | null>;

/** A change as `--json` and the HTTP API give it. */
export interface ChangeJson {
  chain: Chain;
  kind: ChangeKind;
  peerChain?: PeerChain;
  before: JsonValue;
  after: JsonValue;
  transceiver?: string;
  contract?: string;
  flag?: string;
  scheme?: string;
  sideEffect?: true;
}

function valuesOf(change: Change): Pick<ChangeJson, "before" | "after"> {
  const both = <T>(values: { before: T | null; after: T }, show: (value: T) => JsonValue) => ({
    before: values.before === null ? null : show(values.before),
    after: show(values.after),
  });
  switch (change.kind) {
    case "manager-peer":
      return both(change, ({ address, decimals }) => ({ address: fromUniversal(change.peerChain, address), decimals }));
    case "transceiver-peer":
      return both(change, (address) => fromUniversal(change.peerChain, address));
    case "outbound-limit":
    case "inbound-limit":
      return both(change, formatAmount);
    case "upgrade":
      return both(change, ({ address, codeHash }) => ({ address, codeHash }));
    case "unrecognized":
      return { before: null, after: { ...change.after, value: change.after.value.toString() } };
    default:
      return { before: change.before, after: change.after };
  }
}

/** The public shape of a change: limits as token strings, and peers as their own chain spells them. */
export function changeToJson(change: Change): ChangeJson {
  const { chain, kind, before: _before, after: _after, ...target } = change;
  const peerChain = peerChainOf(change);
  return { chain, kind, ...(peerChain && { peerChain }), ...valuesOf(change), ...target };
}
