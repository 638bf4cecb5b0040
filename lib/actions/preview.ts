import { ownerAt, throughWrappers, type Owner } from "@/lib/owners";
import type { SimulationRecord } from "@/lib/deployment/simulate";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { applyChanges } from "@/lib/ntt/changes/apply";
import { riskOf, kindOf, type Change } from "@/lib/ntt/changes/change";
import { checkOutcome, sortFindings, type Outcome } from "@/lib/ntt/checks";
import { changeToJson, type ChangeJson } from "@/lib/ntt/changes/describe";
import type { Remark, Risk, RemarkContext } from "@/lib/ntt/changes/kind";
import type { ChainState } from "@/lib/ntt/state";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { legsFor } from "@/lib/proposals/create";
import { requireNotUnderway } from "@/lib/proposals/review";
import { requireRoutesKept, strandingOf } from "@/lib/proposals/stages";
import { deploymentContextOf } from "@/lib/proposals/context";
import { remarksOnSigners, signerEffects } from "@/lib/rotation/effects";
import type { Action } from "./action";
import { resolveAction, type ConfigEdit } from "./resolve";

export interface PreviewLeg {
  /** The account that sends the transaction. It differs from the role holder behind a proxy or a timelock. */
  signer: { address: Address; description: string };
  changes: (ChangeJson & { risk: Risk })[];
  simulation: SimulationRecord | null;
}

/** What proposing an action would do. */
export interface Preview {
  title: string;
  /** Pass it as `reviewed` to make sure that only what was previewed is proposed. */
  digest: string;
  chains: { chain: Chain; legs: PreviewLeg[]; remarks: Remark[] }[];
  /** What to know of the action as a whole. */
  remarks: Remark[];
  configEdits: { path: string; value: ConfigEdit["value"] }[];
  outcome: Outcome;
  /** For the console's own pages. Its shape may change. */
  display: { state: ChainState; changes: Change[] }[];
}

function newOwner({ description, asNewOwner }: Owner): Remark {
  const { tone = "warn", ending = ". Make sure that you can have it call the manager." } = asNewOwner ?? {};
  return { tone, message: `The new owner is ${description}${ending}` };
}

/** What to tell whoever is about to propose these changes on one chain. */
function remarksOn(state: ChainState, changes: Change[]): Remark[] {
  const context: RemarkContext = {
    state,
    end: applyChanges(state, changes),
    introduceOwner: (address) => newOwner(ownerAt(state.controllers, address)),
    isSingleKey: (address) => ownerAt(state.controllers, address).key !== undefined,
  };
  const remarks = changes.flatMap((change) => kindOf(change).remarks?.(change, context) ?? []);
  return [...new Map(remarks.map((remark) => [remark.message, remark])).values()];
}

/** Builds and simulates every leg of an action, and refuses whatever proposing it would refuse. */
export async function previewAction(pauses: ArmedPauses, options: { slug: string; action: Action }): Promise<Preview> {
  const { db } = pauses;
  const { title, digest, token, readings, chains, edits } = await resolveAction(db, options);
  const changes = chains.flatMap((item) => item.changes);
  await requireNotUnderway(db, token.slug, changes);
  await requireRoutesKept(db, { token, readings }, changes);

  const context = await deploymentContextOf(db, token);
  const built = await Promise.all(
    chains.map(async (item) => ({ ...item, legs: await legsFor(context, item.state.chain, { readings, changes }) })),
  );
  const { whole, partial } = checkOutcome(
    token.deployment,
    readings,
    built.flatMap(({ legs }) => legs),
  );
  const stranded = await strandingOf(db, { token, readings }, changes);
  const effects = await signerEffects(pauses, { token, changes });
  return {
    title,
    digest,
    chains: built.map(({ state, changes, legs }) => ({
      chain: state.chain,
      legs: legs.map((leg) => {
        const owner = ownerAt(state.controllers, leg.sender);
        const { signer } = owner;
        return {
          signer: { address: signer.address, description: signer.description + throughWrappers(owner) },
          changes: leg.changes.map((change) => ({ ...changeToJson(change), risk: riskOf(change, state) })),
          simulation: leg.simulation ?? null,
        };
      }),
      remarks: remarksOn(state, changes),
    })),
    remarks: effects ? remarksOnSigners(effects) : [],
    configEdits: edits.map(({ path, value }) => ({ path: path.join("."), value })),
    outcome: { whole: sortFindings([...whole, ...stranded]), partial },
    display: chains.map(({ state, changes }) => ({ state, changes })),
  };
}
