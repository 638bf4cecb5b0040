import { zeroAddress } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { revokes, type TokenRight } from "@/lib/ntt/changes/token-right";
import type { Meaning } from "@/lib/platforms/decode";
import { BURNER_ROLE, MINTER_ROLE } from "../abi";
import { adminFunction, type Context, type Decoder, type Entries } from "./entry";
import { nonZero, refuse } from "./values";

type Right = TokenRight<"minter" | "burner">;

const grantRole = adminFunction("function grantRole(bytes32 role, address account)");
const revokeRole = adminFunction("function revokeRole(bytes32 role, address account)");
const ROLES = { minter: MINTER_ROLE, burner: BURNER_ROLE } as const;

/** Each right's setters. A list's come as a pair, which grants and revokes. */
const SETTERS = {
  minter: {
    sole: adminFunction("function setMinter(address account)"),
    flag: adminFunction("function setMinter(address account, bool on)"),
    add: [
      adminFunction("function addMinter(address account)"),
      adminFunction("function removeMinter(address account)"),
    ],
    grant: [
      adminFunction("function grantMintRole(address account)"),
      adminFunction("function revokeMintRole(address account)"),
    ],
  },
  burner: {
    sole: adminFunction("function setBurner(address account)"),
    flag: adminFunction("function setBurner(address account, bool on)"),
    add: [
      adminFunction("function addBurner(address account)"),
      adminFunction("function removeBurner(address account)"),
    ],
    grant: [
      adminFunction("function grantBurnRole(address account)"),
      adminFunction("function revokeBurnRole(address account)"),
    ],
  },
} as const;

function encode(change: Right, { state }: Context): EvmCall {
  const { kind, scheme, via } = change;
  const { address: token, minting } = state.token;
  if (scheme !== minting?.scheme) refuse(`The token does not appoint ${kind}s by "${scheme}".`);
  const on = !revokes(change);
  const account = nonZero((on ? change.after : change.before) ?? zeroAddress, kind);
  if (scheme === "minter-role") return (on ? grantRole : revokeRole).call(token, [ROLES[kind], account]);
  const setters = SETTERS[kind];
  if (scheme !== "minter-list") return setters.sole.call(token, [account]);
  return via ? setters[via][on ? 0 : 1].call(token, [account]) : setters.flag.call(token, [account, on]);
}

function shared(right: Pick<Right, "kind" | "scheme" | "via">, account: Address, on: boolean): Meaning {
  if (account === zeroAddress) return `It names the zero address as a ${right.kind}.`;
  return [{ ...right, ...(on ? { after: account } : { before: account, after: zeroAddress }) }];
}

function byRole(role: Hex, account: Address, on: boolean): Meaning {
  const kind = (["minter", "burner"] as const).find((name) => ROLES[name] === role);
  if (kind) return shared({ kind, scheme: "minter-role" }, account, on);
  return `It ${on ? "grants" : "revokes"} a role on the token other than the minter's or the burner's.`;
}

function decodersFor(kind: Right["kind"]): [Decoder, ...Decoder[]] {
  const setters = SETTERS[kind];
  const list = { kind, scheme: "minter-list" } as const;
  return [
    setters.sole.on("token", ([after]) => [{ kind, scheme: "set-minter", after }]),
    setters.flag.on("token", ([account, on]) => shared(list, account, on)),
    grantRole.on("token", ([role, account]) => byRole(role, account, true)),
    revokeRole.on("token", ([role, account]) => byRole(role, account, false)),
    ...(["add", "grant"] as const).flatMap((via) =>
      setters[via].map((setter, i) => setter.on("token", ([account]) => shared({ ...list, via }, account, i === 0))),
    ),
  ];
}

/** Who may mint and burn, in each way that tokens commonly grant it. */
export const tokenRightEntries = {
  minter: { encode, decoders: decodersFor("minter") },
  burner: { encode, decoders: decodersFor("burner") },
} satisfies Partial<Entries>;
