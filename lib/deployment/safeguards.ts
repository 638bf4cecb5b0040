import { ownerOf } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { findTraits, traitsOf, type Chain } from "@/lib/ntt/chains";
import { kindOf, senderOf, type Change, type ChangeOf } from "@/lib/ntt/changes/change";
import type { Appointment } from "@/lib/ntt/changes/kind";
import type { Deployment } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { holderOf } from "@/lib/ntt/changes/roles";
import { platformFor } from "@/lib/platforms";
import { askCompared } from "@/lib/platforms/compared";
import type { Inspection } from "@/lib/platforms/platform";
import type { Connection } from "@/lib/rpc/connection";

export interface DeploymentContext {
  deployment: Deployment;
  connectTo(chain: Chain): Connection;
}

async function inspect(
  { deployment, connectTo }: DeploymentContext,
  chain: Chain,
  address: Address,
): Promise<Inspection> {
  const desired = deployment.chains.find((candidate) => candidate.chain === chain);
  if (desired === undefined) throw new UserError(`${chain} is no longer in the config.`);
  const platform = await platformFor(chain);
  return (await askCompared(connectTo(chain), (each) => platform.inspect(each, { address, desired }))).value;
}

/** The first other chain on which the address is a Safe. A chain that cannot be read gives no evidence. */
async function safeElsewhere(context: DeploymentContext, chain: Chain, address: Address): Promise<Chain | undefined> {
  const others = context.deployment.chains
    .map((desired) => desired.chain)
    .filter((other) => other !== chain && findTraits(other)?.hasSafes);
  const found = await Promise.allSettled(others.map((other) => inspect(context, other, address)));
  return others.find((_, i) => found[i]?.status === "fulfilled" && ownerOf(found[i].value.controller).multisig);
}

async function refuseHolder(
  context: DeploymentContext,
  chain: Chain,
  { role, address }: Appointment,
): Promise<string | null> {
  if (holderOf(address) === null)
    return role === "owner" ? "Nobody could act as the zero address. Name a multisig." : null;
  const { controller } = await inspect(context, chain, address);
  const { mistaken, key } = ownerOf(controller);
  if (mistaken)
    return `${address} is ${mistaken.description}, which can sign nothing. Name its vault: vault 0 is ${mistaken.vault}.`;
  if (key === undefined) return null;
  const elsewhere = traitsOf(chain).hasSafes && (await safeElsewhere(context, chain, address));
  if (elsewhere)
    return `${address} is a Safe on ${elsewhere}, but has no code on ${chain}. Deploy the Safe on ${chain} first.`;
  const platform = await platformFor(chain);
  const unused = role === "owner" && (await platform.missingSignOfUse(context.connectTo(chain), controller));
  if (!unused) return null;
  return `${address} has no code and no ${unused.lacks} on ${chain}. If it is a Safe, deploy it there first. If it is a key, ${unused.fix} to show that you mean it.`;
}

async function refuseTransceiver(
  context: DeploymentContext,
  state: ChainState,
  address: Address,
): Promise<string | null> {
  const { codeHash, transceiver } = await inspect(context, state.chain, address);
  // The manager accepts any address as a transceiver, but a wrong one blocks every later ownership transfer.
  if (codeHash === null && transceiver === null) return `There is no code at ${address}. Deploy the transceiver first.`;
  if (transceiver === null) return `${address} does not answer as an NTT transceiver. Check the address.`;
  if (transceiver.manager !== null && transceiver.manager !== state.manager) {
    return `${address} belongs to the manager ${transceiver.manager}, not to ${state.manager}. Deploy one for this manager.`;
  }
  // A transceiver that was deployed or removed before an ownership transfer still belongs to the old owner.
  if (transceiver.owner === null || transceiver.owner === state.owner) return null;
  return `${address} is owned by ${transceiver.owner}, which could upgrade it. Have it transfer ownership to ${state.owner} first.`;
}

async function vetUpgrade(
  context: DeploymentContext,
  state: ChainState,
  change: ChangeOf<"upgrade">,
): Promise<Change | string> {
  const { address, codeHash: reviewed } = change.after;
  const { codeHash, bufferAuthority } = await inspect(context, state.chain, address);
  if (codeHash === null)
    return `There is no code at ${address}. Deploy the implementation, or write the buffer, first.`;
  if (reviewed !== null && reviewed !== codeHash)
    return `The code at ${address} now hashes to ${codeHash}, not to ${reviewed}. Review it again.`;
  const sender = senderOf(state, change);
  // Whoever else held the buffer could rewrite it after the review.
  if (traitsOf(state.chain).ntt.upgradesFromBuffer && bufferAuthority !== sender) {
    return `The buffer ${address} is not held by the upgrade authority. Run: solana program set-buffer-authority ${address} --new-buffer-authority ${sender}`;
  }
  return { ...change, after: { address, codeHash } };
}

async function vet(context: DeploymentContext, state: ChainState, change: Change): Promise<Change | string> {
  if (change.kind === "upgrade") return vetUpgrade(context, state, change);
  const appointed = kindOf(change).appoints?.(change);
  if (appointed === undefined) return change;
  const refusal =
    appointed.role === "transceiver"
      ? refuseTransceiver(context, state, appointed.address)
      : refuseHolder(context, change.chain, appointed);
  return (await refusal) ?? change;
}

/**
 * Checks each address that the changes would give control to, and refuses any that would lose control permanently.
 * Returns the changes with each upgrade's code hash filled in.
 */
export async function vetChanges(context: DeploymentContext, state: ChainState, changes: Change[]): Promise<Change[]> {
  const results = await Promise.all(changes.map((change) => vet(context, state, change)));
  const refusals = results.filter((result) => typeof result === "string");
  if (refusals.length > 0)
    throw new UserError([...new Set(refusals)].map((message) => ({ path: `chains.${state.chain}`, message })));
  return results.filter((result) => typeof result !== "string");
}
