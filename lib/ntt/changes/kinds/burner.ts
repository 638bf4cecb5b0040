import type { Kind } from "../kind";
import { NOBODY } from "../roles";
import { managerHas, revokes, tokenRightRules, type TokenRight } from "../token-right";

/** Some tokens let only named accounts burn, and a burning manager must be one. */
export const burner: Kind<TokenRight<"burner">> = {
  ...tokenRightRules<TokenRight<"burner">>(
    ({ token }) => token.minting?.managerCanBurn,
    () => null,
  ),
  apply(state, change) {
    const { minting } = state.token;
    const managerCanBurn = managerHas(state.manager, change);
    if (minting?.managerCanBurn === undefined || managerCanBurn === undefined) return state;
    return { ...state, token: { ...state.token, minting: { ...minting, managerCanBurn } } };
  },
  diff(from, { chain, manager, token: { minting } }) {
    const [was, now] = [from.token.minting?.managerCanBurn, minting?.managerCanBurn];
    if (minting === null || was === undefined || now === undefined || was === now) return [];
    const [before, after] = now ? [null, manager] : [manager, NOBODY];
    return [{ kind: "burner", chain, scheme: minting.scheme, before, after }];
  },
  risk: (change) => (revokes(change) ? "tightens" : "loosens"),
};
