import { ownerAt, type Owner } from "@/lib/owners";
import { driverFor } from "@/lib/owners/drivers";
import { queueOf } from "@/lib/owners/queue";
import { safeHashes, type SafeHashes } from "@/lib/owners/safe/hashes";
import { scheduledBy } from "@/lib/owners/scheduled";
import type { Db } from "@/lib/db";
import type { Draft } from "@/lib/deployment/draft";
import { explainPayload } from "@/lib/deployment/explain";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { applyChanges, sameChanges } from "@/lib/ntt/changes/apply";
import { describeChange } from "@/lib/ntt/changes/describe";
import { sortFindings } from "@/lib/ntt/checks";
import type { Finding } from "@/lib/ntt/finding";
import { validateChanges, wantedChanges } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { codecFor } from "@/lib/platforms/browser";
import { addApproval } from "@/lib/proposals/approval";
import { simulatedLegs, storeProposal, type ProposalDetails } from "@/lib/proposals/create";
import { digestOf } from "@/lib/proposals/digest";
import { sameSetting } from "@/lib/proposals/review";
import { requireState, deploymentContextOf } from "@/lib/proposals/context";
import type { Proposal } from "@/lib/proposals/types";
import { strandingOf } from "@/lib/proposals/stages";
import { heldAgainst } from "@/lib/proposals/unpauses";
import type { Connection } from "@/lib/rpc/connection";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { decodeOnChain, type DecodeResult } from "./decode";
import { isVerified, sendersOf } from "./explain";
import { parseLimited } from "./parse";

/** What a pasted transaction would do, and whether it can become a proposal. */
export interface ImportPreview extends Pick<DecodeResult, "changes" | "findings" | "membership"> {
  chain: Chain;
  from: Address | null;
  verified: boolean;
  safe: (SafeHashes & { nonce: number }) | null;
  /** Why it cannot be proposed. Empty if it can. */
  obstacles: string[];
  /** A hash of these changes, so that what is proposed is what was reviewed. */
  digest: string;
}

interface Examined extends DecodeResult {
  token: TokenConfig;
  state: ChainState;
}

/** The findings that rule an import out. The others are for its signers to weigh. */
const BLOCKING = ["unsafe-call", "unsafe-target", "wrong-sender", "nonce-used", "would-fail", "hop-assumed"];

async function examine(db: Db, { slug, text }: { slug: string; text: string }): Promise<Examined> {
  const token = await getToken(db, slug);
  const transaction = parseLimited(text, token.deployment);
  const read = async (chains: Chain[]) => {
    const { readings } = await refreshObservation(db, token, chains);
    return Object.fromEntries(chains.flatMap((chain) => (readings[chain] ? [[chain, readings[chain]]] : [])));
  };
  const result = await decodeOnChain({ ...(await deploymentContextOf(db, token)), read }, transaction);
  return { ...result, token, state: requireState(result.readings, transaction.chain) };
}

function senderOf({ state, transaction, changes }: Examined): Owner {
  return ownerAt(state.controllers, sendersOf(state, transaction, changes)?.from ?? "");
}

async function obstaclesTo(db: Db, examined: Examined): Promise<string[]> {
  const { token, state, changes, findings, readings, transaction } = examined;
  const blocking = findings.filter(({ code }) => BLOCKING.includes(code)).map(({ message }) => message);
  if (blocking.length > 0) return blocking;
  if (changes.length === 0) return ["It changes nothing in this deployment."];
  const { multisig, controller } = senderOf(examined);
  if (!multisig && !(transaction.approvable && driverFor(controller).acceptApproval))
    return [
      "It is not sent by a Safe or a Squads vault of this deployment, nor one message of its Wormhole governance.",
    ];
  const held = await heldAgainst(db, { token: token.slug, readings, changes });
  return [...validateChanges(state, changes, readings), ...held].map(({ message }) => message);
}

/** An import does not edit the config, so any setting that it makes differ from the config will show as drift. */
function againstConfig({ token, state, changes, readings }: Examined): Finding[] {
  const { chain } = state;
  const after = { ...readings, [chain]: { read: "ok", state: applyChanges(state, changes) } };
  const undoing = wantedChanges(token.deployment, after).filter((undo) =>
    changes.some((made) => sameSetting(made, undo)),
  );
  return undoing.map((undo) => {
    const { subject, after: wanted } = describeChange(undo, state.token);
    const message = `The config has ${subject} on ${chain} as ${wanted}. Edit it too, or this will show as drift.`;
    return { code: "not-in-config", severity: "note", chain, message };
  });
}

export async function previewImport(db: Db, input: { slug: string; text: string }): Promise<ImportPreview> {
  const examined = await examine(db, input);
  const { changes, findings, membership, transaction } = examined;
  const { chain, from, payload } = transaction;
  const verified = isVerified(examined);
  const stranded = await strandingOf(db, examined, changes);
  return {
    ...{ chain, from, changes, membership, verified },
    findings: sortFindings([...findings, ...stranded, ...(verified ? againstConfig(examined) : [])]),
    safe: payload && { ...safeHashes(payload), nonce: payload.transaction.nonce },
    obstacles: await obstaclesTo(db, examined),
    digest: digestOf(changes),
  };
}

/** Packs the imported calls themselves. Encoding the changes afresh could give other bytes. */
async function draftOf(db: Db, connection: Connection, examined: Examined): Promise<Draft> {
  const { state, transaction, changes } = examined;
  const { calls, approvable } = transaction;
  const given = transaction.payload ?? approvable?.payload ?? null;
  const [{ controller, multisig }, senders] = [senderOf(examined), sendersOf(state, transaction, changes)];
  if (senders === null) throw new Error("An import with obstacles cannot be drafted.");
  const groups = codecFor(state.chain).encode(changes, state);
  const cost = groups.reduce((sum, group) => sum + group.cost, 0n);
  const driver = driverFor(controller);
  const [packed] = await driver.pack(connection, {
    controller,
    groups: [{ changes, calls, cost, sender: controller.address }],
  });
  if (packed === undefined) throw new UserError("It makes no call.");
  const claimed = async (): Promise<Set<number>> =>
    new Set(await queueOf(controller)?.claimed?.(db, { ...connection, address: (multisig ?? controller).address }));
  const { payload, tracking } =
    (await driver.adopt?.(connection, { controller, calls, packed, given, claimed })) ?? packed;
  const decoded = explainPayload(state, payload);
  if (decoded.hazards.length > 0 || !sameChanges(decoded.changes, changes)) {
    throw new UserError(["The console cannot carry these calls as they are.", ...decoded.hazards].join(" "));
  }
  if (decoded.scheduled && scheduledBy(payload) === null) {
    throw new UserError("It schedules a batch in a timelock beside other calls. Import one batch at a time.");
  }
  return { sender: senders.sender, payload, tracking, changes, cost };
}

export interface NewImport extends ProposalDetails {
  slug: string;
  text: string;
  /** The digest of a preview. With it, nothing but what that preview showed is proposed. */
  reviewed?: string;
}

/** Makes a proposal of a transaction from other tools, if all of it is recognised. */
export async function proposeImport(db: Db, { slug, text, reviewed, ...details }: NewImport): Promise<Proposal> {
  const examined = await examine(db, { slug, text });
  const { token, state, readings, changes, transaction } = examined;
  const obstacles = await obstaclesTo(db, examined);
  if (obstacles.length > 0) throw new UserError(obstacles.map((message) => ({ message })));
  if (reviewed !== undefined && reviewed !== digestOf(changes)) {
    throw new UserError("The changes are no longer those that you reviewed. Decode it again.", "conflict");
  }
  const context = await deploymentContextOf(db, token);
  const drafts = [await draftOf(db, context.connectTo(state.chain), examined)];
  const legs = await simulatedLegs(context, { state, drafts, nonce: transaction.payload ? "exact" : "next-free" });
  const proposal = await storeProposal(db, { ...details, token, readings }, legs);
  const [leg, approval] = [proposal.legs[0], transaction.approvable?.approval];
  if (!leg || !approval) return proposal;
  return addApproval(db, { proposal: proposal.id, leg: leg.id, text: approval, actor: details.actor });
}
