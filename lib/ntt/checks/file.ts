import { compareAmounts, displayAmount, type Amount } from "../amount";
import { findTraits, platformOf, type Chain } from "../chains";
import type { Deployment, DesiredChain, DesiredLimit } from "../deployment";
import type { Finding } from "../finding";
import { maxLimit, trimLimit } from "../limits";
import { worldOf, type World } from "../plan/draft";
import { entriesOf } from "../state";
import { toFindings, type Observation } from "./observation";
import { asymmetry, extremeLimit, noRateLimit, oneWay, pauserIsOwner, unsupported } from "./shared";

/** A limit as its chain would store it, or null where it is in base units of unknown size. */
function inTokens(chain: Chain, limit: DesiredLimit | undefined): Amount | null {
  if (limit === undefined || (limit.baseUnits && limit.decimals === 0 && limit.units > 0n)) return null;
  return trimLimit(chain, limit, limit.decimals);
}

function checkLimit({ chain, noRateLimit }: DesiredChain, written?: DesiredLimit, peerChain?: Chain): Observation[] {
  const limit = inTokens(chain, written);
  if (limit === null || noRateLimit) return [];
  const ceiling = maxLimit(chain, limit.decimals);
  if (platformOf(chain) === null || compareAmounts(limit, ceiling) <= 0) return extremeLimit(chain, limit, peerChain);
  const message =
    `${peerChain ? `Inbound on ${chain} from ${peerChain}` : `Outbound on ${chain}`} is ${displayAmount(limit)}, ` +
    `but with ${limit.decimals} decimals ${chain} stores at most ${displayAmount(ceiling)}.`;
  return [{ code: "limit-ceiling", severity: "warning", chain, ...(peerChain && { peerChain }), message }];
}

function checkRoute({ listed }: World, from: DesiredChain, peerChain: Chain): Observation[] {
  const { chain } = from;
  const to = listed.get(peerChain);
  if (to === undefined) {
    const message = `${chain} wants a peer for ${peerChain}, which the file does not list. Add that chain, or drop the route.`;
    return [{ code: "peer-unlisted", severity: "critical", chain, peerChain, message }];
  }
  if (to.inbound === undefined) return [];
  if (to.inbound[chain] === undefined) return [oneWay(chain, peerChain, `its limits.inbound does not name ${chain}`)];
  const taken = inTokens(peerChain, to.inbound[chain]);
  const sent = from.noRateLimit ? maxLimit(chain, 8) : inTokens(chain, from.outbound);
  if (sent === null || taken === null || to.noRateLimit) return [];
  return asymmetry({ chain, limit: sent }, { chain: peerChain, limit: taken });
}

function checkRoles(desired: DesiredChain): Observation[] {
  const { chain, owner, pauser, wormhole, multisigs } = desired;
  const traits = findTraits(chain);
  const hasPausers = traits?.ntt.hasPausers ?? true;
  const found = hasPausers ? pauserIsOwner(chain, desired) : [];
  if (!hasPausers && (pauser ?? wormhole?.pauser) !== undefined) {
    const message = `NTT on ${chain} has no pauser: only the owner can pause. Leave the pauser out.`;
    found.push({ code: "change-blocked", severity: "warning", chain, message });
  }
  if (traits?.multisigsHaveVaults && owner !== undefined && multisigs?.includes(owner)) {
    const message = `The file's owner on ${chain} is a Squads multisig account, which can sign nothing. Name its vault.`;
    found.push({ code: "owner-not-vault", severity: "critical", chain, message });
  }
  return found;
}

function checkUnits({ chain, outbound, inbound = {} }: DesiredChain): Observation[] {
  if ([outbound, ...Object.values(inbound)].every((limit) => !limit || inTokens(chain, limit))) return [];
  const message = `Without the token's decimals, the limits on ${chain} stay in base units and go unchecked. Pull the file to write them in tokens.`;
  return [{ code: "limit-base-units", severity: "note", chain, message }];
}

function checkLimitsAndRoutes(world: World, desired: DesiredChain): Observation[] {
  return [
    ...checkUnits(desired),
    ...(desired.noRateLimit ? [noRateLimit(desired.chain)] : []),
    ...checkLimit(desired, desired.outbound),
    ...entriesOf(desired.inbound ?? {}).flatMap(([peerChain, limit]) => [
      ...checkLimit(desired, limit, peerChain),
      ...checkRoute(world, desired, peerChain),
    ]),
  ];
}

/** The checks that need no chain. */
export const checkFile = (deployment: Deployment): Finding[] => toFindings(observeFile(deployment));

export function observeFile(deployment: Deployment): Observation[] {
  const world = worldOf(deployment, {});
  const misspelt = (deployment.misspeltKeys ?? []).map(({ path, meant }): Observation => {
    const message = `${path} is not a known key, so it is ignored. Did you mean "${meant}"?`;
    return { code: "key-misspelt", severity: "warning", message };
  });
  const onChains = deployment.chains.flatMap((desired) => [
    ...unsupported(desired),
    ...checkRoles(desired),
    ...(desired.retired ? [] : checkLimitsAndRoutes(world, desired)),
  ]);
  return [...misspelt, ...onChains];
}
