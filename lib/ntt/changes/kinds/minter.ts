import { versionNeeded } from "@/lib/ntt/versions";
import type { Kind } from "../kind";
import { NOBODY } from "../roles";
import { finalWithout, info, warn } from "../shared";
import { isShared, managerHas, revokes, tokenRightRules, type TokenRight } from "../token-right";

export const minter: Kind<TokenRight<"minter">> = {
  ...tokenRightRules<TokenRight<"minter">>(
    ({ token }) => token.minting?.managerCanMint,
    ({ token }) => token.minting?.minter ?? null,
  ),
  apply(state, change) {
    const old = state.token.minting;
    const managerCanMint = managerHas(state.manager, change);
    if (managerCanMint === undefined) return state;
    const minter = isShared(change) ? (old?.minter ?? null) : change.after;
    const minting = { admin: null, ...old, scheme: change.scheme, minter, managerCanMint };
    return { ...state, token: { ...state.token, minting } };
  },
  diff(from, to) {
    const [was, now] = [from.token.minting, to.token.minting];
    if (!was || !now || (was.minter === now.minter && was.managerCanMint === now.managerCanMint)) return [];
    const before = was.minter ?? (was.managerCanMint ? from.manager : null);
    const after = now.managerCanMint && !was.managerCanMint ? to.manager : (now.minter ?? NOBODY);
    return [{ kind: "minter", chain: to.chain, scheme: now.scheme, before, after }];
  },
  risk: (change, state) => (revokes(change) ? "tightens" : finalWithout("move-mint-authority")(change, state)),
  remarks(change, { state }) {
    if (isShared(change)) return [info("Whoever else holds the minter role keeps it.")];
    const loses = change.before === null ? [] : [info(`${change.before} will no longer be able to mint.`)];
    if (versionNeeded(state, "move-mint-authority") === null) return loses;
    return [...loses, warn(`NTT ${state.version} has no way to give the mint authority back.`)];
  },
};
