import type { World } from "../world";
import { LIMITS } from "./proposals";
import { call, noteProposal, type StepKind } from "./step";

const reports = (world: World, verb: string, then: (answer: any) => unknown = () => {}) =>
  world.unexplained.slice(-2).map(({ id }) => ({
    name: `${verb} ${id}`,
    run: async () => then(await call(world, "POST", `/api/tokens/${world.rig.slug}/unexplained/${id}/${verb}`, {})),
  }));

const switching = (down: boolean) => (world: World) =>
  world.chains
    .filter((chain) => chain.down !== down)
    .map((chain) => ({
      name: `rpc ${down ? "down" : "up"} ${chain.chain}`,
      async run() {
        world.rig.proxies[chain.chain]!.reset(down ? { fault: "reset" } : {});
        chain.down = down;
      },
    }));

export const surroundingSteps: Record<string, StepKind> = {
  "set outside": {
    weight: 2,
    steps: ({ chains }) =>
      chains.flatMap((chain) =>
        LIMITS.filter((limit) => limit !== chain.now.outbound).map((outbound) => ({
          name: `set outside ${chain.chain} ${outbound}`,
          run: () => chain.change({ outbound }),
        })),
      ),
  },

  "pause or unpause outside": {
    weight: 2,
    steps: ({ chains }) =>
      chains.map((chain) => ({
        name: `${chain.now.paused ? "unpause" : "pause"} outside ${chain.chain}`,
        run: () => chain.change({ paused: !chain.now.paused }),
      })),
  },

  adopt: { weight: 1, steps: (world) => reports(world, "adopt") },
  revert: {
    weight: 1,
    steps: (world) => reports(world, "revert", ({ proposal }) => noteProposal(world, proposal.id, "revert")),
  },

  restart: { weight: 2, steps: ({ rig }) => [{ name: "restart", run: rig.restart }] },
  "rpc down": { weight: 2, steps: switching(true) },
  "rpc up": { weight: 20, steps: switching(false) },

  // Long enough for a reading to be too old, and for a press to expire and a settled leg to be left alone.
  wait: {
    weight: 1,
    steps: ({ rig }) =>
      [3, 61].map((minutes) => ({ name: `wait ${minutes} min`, run: async () => rig.clock.skip(minutes * 60_000) })),
  },
};
