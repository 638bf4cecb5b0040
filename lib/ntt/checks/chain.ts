import { ownerAt } from "@/lib/owners";
import type { Address } from "../address";
import { resolveChanges } from "../changes/apply";
import type { Change } from "../changes/change";
import type { DesiredChain } from "../deployment";
import { newDraft } from "../plan/draft";
import { planRemoval } from "../plan/transceivers";
import type { ChainState } from "../state";
import { isOld, unlistedTransceivers } from "../transceivers";
import { observeRetired } from "./closed";
import type { Observation } from "./observation";
import { extremeLimit, noRateLimit, pauserIsOwner } from "./shared";

function checkTransceivers(state: ChainState, desired: DesiredChain): Observation[] {
  const { chain, owner } = state;
  const unknown = unlistedTransceivers(state, desired).filter((transceiver) => !isOld(transceiver, desired));
  const unlisted = unknown.map((transceiver): Observation => ({
    code: "transceiver-unlisted",
    severity: "critical",
    chain,
    message:
      `The transceiver ${transceiver.address} is enabled on ${chain}, and can attest transfers, but is not in the file. ` +
      `Remove it, or list it under console.chains.${chain}.transceivers.`,
    fix() {
      const draft = newDraft({ ...desired, threshold: undefined }, state);
      planRemoval(draft, transceiver);
      return resolveChanges(state, draft.changes);
    },
  }));
  const foreign = state.transceivers
    .filter((transceiver) => transceiver.owner !== null && transceiver.owner !== owner)
    .map((transceiver): Observation => ({
      code: "transceiver-owner",
      severity: "critical",
      chain,
      message: `The transceiver ${transceiver.address} on ${chain} is owned by ${transceiver.owner}, not by the manager's owner. That address can upgrade it.`,
      // Transferring ownership to the current owner also transfers every transceiver to it.
      fix: () => [{ kind: "owner", chain, before: owner, after: owner }],
    }));
  return [...unlisted, ...foreign];
}

function checkMinter({ chain, mode, manager, token: { minting } }: ChainState): Observation[] {
  if (mode === "locking" || minting?.managerCanMint) return [];
  if (minting === null) {
    const message = `The token on ${chain} does not tell who may mint. Check by other means that the manager can.`;
    return [{ code: "not-minter", severity: "note", chain, message }];
  }
  const { scheme, minter: before, admin } = minting;
  const message = `The manager on ${chain} cannot mint, so transfers to it cannot complete.${before ? ` The minter is ${before}.` : ""}`;
  const fix = (): Change[] => (admin === null ? [] : [{ kind: "minter", chain, scheme, before, after: manager }]);
  return [{ code: "not-minter", severity: "critical", chain, message, fix }];
}

function checkBurner({ chain, mode, manager, token: { minting } }: ChainState): Observation[] {
  if (mode === "locking" || minting?.managerCanBurn !== false) return [];
  const { scheme, admin } = minting;
  const message = `The manager on ${chain} is not one of the token's burners, so transfers from it fail.`;
  const fix = (): Change[] => (admin === null ? [] : [{ kind: "burner", chain, scheme, before: null, after: manager }]);
  return [{ code: "not-burner", severity: "warning", chain, message, fix }];
}

/** How a single key can act for an address, or null if it takes several keys or is not known. */
function singleKey({ controllers }: ChainState, address: Address): string | null {
  const { signer, delayed } = ownerAt(controllers, address);
  if (delayed) return null;
  if (signer.key) return `${signer.description}, ${signer.key}`;
  return signer.multisig?.threshold === 1 ? "a multisig that needs only one signature" : null;
}

function checkOwner(state: ChainState, desired: DesiredChain): Observation[] {
  const { chain, owner, pendingOwner, program, controllers } = state;
  const found: Observation[] = [];
  const cancel = (): Change[] => [{ kind: "claim-owner", chain, before: owner, after: owner }];

  for (const address of [owner, pendingOwner]) {
    const mistaken = address && ownerAt(controllers, address).mistaken;
    if (!mistaken) continue;
    const message =
      `The ${address === owner ? "owner" : "pending owner"} on ${chain}, ${address}, is ${mistaken.description}, ` +
      `which can sign nothing. Its vault is ${mistaken.vault}.`;
    found.push({
      code: "owner-not-vault",
      severity: "critical",
      chain,
      message,
      ...(address !== owner && { fix: cancel }),
    });
  }
  if (pendingOwner !== null) {
    const message = `${pendingOwner} can claim ownership on ${chain} at any time. Until then ${owner} rules, and can cancel.`;
    const claim = (): Change[] => [{ kind: "claim-owner", chain, before: owner, after: pendingOwner }];
    found.push({
      code: "owner-pending",
      severity: "warning",
      chain,
      message,
      fix: desired.owner === pendingOwner ? claim : cancel,
    });
  } else if (program?.upgradeAuthority && program.upgradeAuthority !== owner) {
    const message = `The program on ${chain} can be replaced by ${program.upgradeAuthority}, which is not its owner.`;
    found.push({ code: "upgrade-authority", severity: "warning", chain, message });
  }
  const key = singleKey(state, owner);
  if (key)
    found.push({ code: "single-key-owner", severity: "note", chain, message: `The owner on ${chain} is ${key}.` });
  return found;
}

function checkOutbound({ chain, outbound, rateLimitSeconds }: ChainState, desired: DesiredChain): Observation[] {
  if (rateLimitSeconds === 0) return [noRateLimit(chain)];
  if (!desired.noRateLimit) return extremeLimit(chain, outbound.limit);
  const message = `The file says that the manager on ${chain} has no rate limiting, but it has. Correct its managerVariant or rateLimited, which offline checks go by.`;
  return [{ code: "variant-mismatch", severity: "warning", chain, message }, ...extremeLimit(chain, outbound.limit)];
}

/** The checks that need only one chain's state. */
export function observeChain(state: ChainState, desired: DesiredChain): Observation[] {
  return [
    ...checkTransceivers(state, desired),
    ...(desired.retired ? observeRetired(state) : [...checkMinter(state), ...checkBurner(state)]),
    ...checkOwner(state, desired),
    ...pauserIsOwner(state.chain, state),
    ...(desired.retired ? [] : checkOutbound(state, desired)),
  ];
}
