import type { Address } from "@/lib/ntt/address";
import type { MinterScheme } from "@/lib/ntt/state";
import { versionNeeded } from "@/lib/ntt/versions";
import type { Kind, Setting } from "../kind";
import { NOBODY, showHolder } from "../roles";
import { asIs, finalWithout, info, inWords, none, swapped, warn } from "../shared";

export const minter: Kind<Setting<"minter", Address> & { scheme: MinterScheme }> = {
  current: ({ token }) => token.minting?.minter ?? null,
  holds: ({ manager, token: { minting } }, { after }) =>
    after === manager ? minting?.managerCanMint === true : minting?.minter === after,
  apply(state, { scheme, after }) {
    const old = state.token.minting;
    const toManager = after === state.manager;
    const admin = old?.admin ?? null;
    const minting =
      scheme === "minter-role"
        ? { scheme, admin, minter: null, managerCanMint: toManager || old?.managerCanMint === true }
        : { scheme, admin, minter: after, managerCanMint: toManager };
    return { ...state, token: { ...state.token, minting } };
  },
  diff(from, to) {
    const [was, now] = [from.token.minting, to.token.minting];
    if (!was || !now || (was.minter === now.minter && was.managerCanMint === now.managerCanMint)) return [];
    const before = was.minter ?? (was.managerCanMint ? from.manager : null);
    const after = now.managerCanMint && !was.managerCanMint ? to.manager : (now.minter ?? NOBODY);
    return [{ kind: "minter", chain: to.chain, scheme: now.scheme, before, after }];
  },
  fault({ token }, { chain, scheme }) {
    if (token.minting?.scheme === scheme) return null;
    return `The token on ${chain} does not appoint its minter this way. Use the token's own tools.`;
  },
  sender: ({ token }) => token.minting?.admin ?? null,
  risk: finalWithout("move-mint-authority"),
  headline: ({ scheme }) => (scheme === "minter-role" ? "Grant the minter role" : "Change the minter"),
  describe: (change) =>
    inWords(change.scheme === "minter-role" ? "grant the minter role" : "minter", change, showHolder),
  remarks({ scheme, before }, { state }) {
    if (scheme === "minter-role") return [info("Whoever else holds the minter role keeps it.")];
    const loses = before === null ? [] : [info(`${before} will no longer be able to mint.`)];
    if (versionNeeded(state, "move-mint-authority") === null) return loses;
    return [...loses, warn(`NTT ${state.version} has no way to give the mint authority back.`)];
  },
  toJson: asIs,
  undo: swapped,
  fileFields: none,
};
