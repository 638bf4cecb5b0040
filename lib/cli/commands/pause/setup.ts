import { openKit, parseKit } from "@/lib/pause/kit";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Deployment, Overrides } from "@/lib/ntt/deployment";
import { decodeText } from "@/lib/ntt/file";
import type { Finding } from "@/lib/ntt/finding";
import { UserError } from "@/lib/ntt/problem";
import { pauserFor } from "@/lib/platforms/pause/pauser";
import { parseSenders, type Senders } from "@/lib/platforms/pause/senders";
import type { Obstacle, Target } from "@/lib/platforms/pause/target";
import { EndpointMemories } from "@/lib/rpc/memories";
import { loadDeployment, loadOverrides, parseNamed } from "@/lib/cli/files";
import { ask } from "@/lib/cli/prompt";

export interface PauseSetup {
  deployment: Deployment;
  overrides: Overrides;
  memories: EndpointMemories;
  senders: Senders;
  /** The file's managers, the locking chain first. One that the kit lacks has nothing armed. */
  own: Target[];
  /** The file's managers, and those of the kit's other tokens. */
  targets: Target[];
  ungoverned: Chain[];
}

export async function loadPauseSetup(file: string, options: { kit: string; overrides?: string }): Promise<PauseSetup> {
  // Limits play no part in a pause, so a mistake in one must not stop it.
  const deployment = loadDeployment(file, { skipLimits: true });
  const overrides = loadOverrides(file, options);
  const sealed = parseNamed(options.kit, (input) => parseKit(decodeText(input)));
  const { env } = process;
  const otherwise = "Set NTT_CONSOLE_KIT_PASSPHRASE, or run this in a terminal to be asked for the passphrase.";
  const passphrase = env.NTT_CONSOLE_KIT_PASSPHRASE || (await ask("Kit passphrase: ", { hidden: true, otherwise }));

  const { network } = deployment;
  const governed = deployment.chains.filter(({ chain }) => platformOf(chain) !== null);
  // The platforms' code loads while the key is derived.
  const [kit, senders] = await Promise.all([
    openKit(sealed, passphrase),
    parseSenders(env),
    ...governed.map(({ chain }) => pauserFor(chain)),
  ]);
  const kept = kit.targets.filter((target) => target.network === network);
  const own = governed
    .sort((a, b) => Number(b.mode === "locking") - Number(a.mode === "locking"))
    .map(({ chain, manager, owner = null }): Target => {
      const found = kept.find((target) => target.chain === chain && target.manager === manager);
      return (
        found ?? { name: file, network, chain, manager, owner, ownerSigners: [], safePauses: [], squadsPauses: [] }
      );
    });
  if (!own.some((target) => kept.includes(target))) {
    const names = [...new Set(kit.targets.map((target) => `${target.name} on ${target.network}`))].join(", ");
    throw new UserError(`${options.kit} holds no manager of ${file}. It is for ${names || "no token"}.`);
  }
  return {
    deployment,
    overrides,
    memories: new EndpointMemories(),
    senders,
    own,
    targets: [...new Set([...own, ...kept])],
    ungoverned: deployment.chains.map(({ chain }) => chain).filter((chain) => platformOf(chain) === null),
  };
}

export function findingOf(chain: Chain, lead: string, { code, message, fix }: Obstacle): Finding {
  return { code, severity: "critical", chain, message: `${lead} ${message} ${fix}` };
}
