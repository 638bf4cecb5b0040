import type { Action } from "@/lib/owners/payload";
import { mayAct, offeredActions } from "@/lib/proposals/offers";
import { isActive } from "@/lib/proposals/status";
import { multisigSigners } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { fulfil } from "../../support/proposals";
import { momentOf, SETTINGS, type ModelLeg, type World } from "../world";
import { call, noteProposal, type StepKind } from "./step";

/** Few, so that one change is proposed, undone and proposed again. */
export const LIMITS = [10_000, 500, 700];

const pathOf = (leg: ModelLeg) => `/api/proposals/${leg.proposalId}/legs/${leg.id}`;
const addressOf = (leg: ModelLeg, signer: SandboxSigner) => signer[leg.chain === "Solana" ? "solana" : "evm"].address;
const signersFor = (leg: ModelLeg, action: Action) =>
  multisigSigners.filter((signer) => mayAct(leg, action, addressOf(leg, signer)));
const offered = (leg: ModelLeg, ...actions: Action[]) => offeredActions(leg).find((action) => actions.includes(action));

async function act(world: World, leg: ModelLeg, action: Action, signer: SandboxSigner) {
  const request = await call(world, "POST", `${pathOf(leg)}/prepare`, { action, address: addressOf(leg, signer) });
  const result = await fulfil(world.rig.sandbox, signer, request);
  await call(world, "POST", `${pathOf(leg)}/submit`, { action, result });
}

/** Has as many signers as `count` gives take whichever of these actions a leg offers. */
const acting = (verb: string, actions: Action[], count: (leg: ModelLeg) => number) => (world: World) =>
  world.legs.flatMap((leg) => {
    const action = offered(leg, ...actions);
    if (action === undefined || count(leg) <= 0) return [];
    async function run() {
      for (const [i, signer] of signersFor(leg, action!).slice(0, count(leg)).entries()) {
        await act(world, leg, action === "create" && i > 0 ? "approve" : action!, signer);
      }
    }
    return { name: `${verb} ${leg.name}`, run, promised: leg.on.polled };
  });

const SIGNING: Action[] = ["sign", "create", "approve"];

const edits = ({ chains, rig }: World) =>
  chains.flatMap(({ chain, wanted }, i) => {
    const paths = { paused: "paused", outbound: "limits.outbound", inbound: `limits.inbound.${chains[1 - i]!.chain}` };
    const values = { paused: [true, false], outbound: LIMITS, inbound: LIMITS.slice(0, 2) };
    return SETTINGS.flatMap((setting) =>
      values[setting]
        .filter((value) => value !== wanted[setting])
        .map((value) => ({
          name: `edit ${chain} ${setting} ${value}`,
          run: () => rig.edit({ [`${chain}.${paths[setting]}`]: setting === "paused" ? value : `${value}.0` }),
        })),
    );
  });

async function propose(world: World) {
  const details = { title: "A change", reason: "The run asks for it." };
  const { proposal } = await call(world, "POST", `/api/tokens/${world.rig.slug}/proposals`, details);
  noteProposal(world, proposal.id, "plan");
}

/** Whether the config differs from a chain in a way that no leg is seeing to. */
const hasNews = ({ chains, legs }: World) =>
  chains.some((chain) => {
    const underway = legs.filter((leg) => leg.on === chain && isActive(leg)).map(({ sets }) => sets);
    const coming = Object.assign({ ...chain.now }, ...underway);
    return SETTINGS.some((key) => coming[key] !== chain.wanted[key]);
  });

export const proposalSteps: Record<string, StepKind> = {
  edit: { weight: 2, steps: edits },
  propose: { weight: 5, steps: (world) => (hasNews(world) ? [{ name: "propose", run: () => propose(world) }] : []) },
  "edit and propose": {
    weight: 4,
    steps: (world) =>
      edits(world).map(({ name, run }) => ({
        name: `${name} and propose`,
        run: () => run().then(() => propose(world)),
      })),
  },

  sign: { weight: 3, steps: acting("sign", SIGNING, () => 1) },
  approve: { weight: 16, steps: acting("approve", SIGNING, ({ progress }) => 2 - progress.approvals.length) },
  execute: { weight: 16, steps: acting("execute", ["execute"], () => 1) },
  "vote against": { weight: 2, steps: acting("vote against", ["reject", "cancel"], () => 2) },

  "execute elsewhere": {
    weight: 8,
    steps: ({ legs }) =>
      legs
        // The EVM manager refuses to pause when it is paused, or to unpause when it is not.
        .filter(
          ({ standing, sets, on }) =>
            standing.phase === "executable" && (on.chain === "Solana" || sets.paused !== on.now.paused),
        )
        .map((leg) => ({ name: `execute elsewhere ${leg.name}`, run: () => leg.on.execute(leg) })),
  },

  "copy elsewhere": {
    weight: 1,
    steps: ({ legs }) =>
      legs
        .filter(
          ({ purpose, proposal, sets, on }) => purpose === "change" && proposal.open && sets.paused !== on.now.paused,
        )
        .map((leg) => ({ name: `copy elsewhere ${leg.name}`, run: () => leg.on.change(leg.sets) })),
  },

  cancel: {
    weight: 5,
    steps: (world) =>
      world.proposals
        .filter(({ open, withdrawn }) => open && withdrawn === null)
        .map(({ id }) => ({
          name: `cancel #${id}`,
          promised: true,
          async run() {
            await call(world, "POST", `/api/proposals/${id}/cancel`, {});
            world.cancelled.set(id, momentOf(world));
          },
        })),
  },

  reject: {
    weight: 10,
    steps: (world) =>
      world.legs.flatMap((leg) =>
        leg.offers.map((offer) => ({
          name: `reject ${leg.name}`,
          promised: leg.on.polled,
          run: () =>
            call(world, "POST", `${pathOf(leg)}/helpers`, { offer, alsoEnds: world.proposals.map(({ id }) => id) }),
        })),
      ),
  },
};
