import { loadDeployment } from "@/lib/cli/files";
import { readDeployment } from "@/lib/deployment/read";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { Deployment, DesiredChain, Overrides } from "@/lib/ntt/deployment";
import { plan } from "@/lib/ntt/plan";
import { messageOf } from "@/lib/ntt/problem";
import type { ChainState, Readings } from "@/lib/ntt/state";
import type { EndpointMemories } from "@/lib/rpc/memories";
import type { GuardedChain } from "@/lib/tripwire/guarded";
import type { Tell } from "./output";

/** A change that the file called for stays expected this long, as a provider may show it late. */
const EXPECTED_MS = 30 * 60_000;

/** The file and its chains, as last read. With no proposals to ask, a change towards the file counts as proposed. */
export class WatchedFile {
  readonly chains: DesiredChain[];
  readonly last = new Map<Chain, { state: ChainState; readAt: number }>();
  /** Why each chain's latest reading failed. */
  readonly errors = new Map<Chain, string>();
  #plans: { changes: Change[]; at: number }[] = [];
  #fault = "";

  constructor(
    readonly path: string,
    public deployment: Deployment,
    private readonly options: { overrides: Overrides; memories: EndpointMemories; tell: Tell },
  ) {
    this.chains = deployment.chains.filter(({ chain }) => platformOf(chain) !== null);
  }

  get #readings(): Readings {
    return Object.fromEntries([...this.last].map(([chain, { state }]) => [chain, { read: "ok", state }]));
  }

  /** Reads the file again, and notes what it asks of the chains as they were last read. */
  replan(): void {
    const managers = ({ chains }: Deployment): string =>
      chains
        .map(({ manager }) => manager)
        .sort()
        .join();
    let fault = "";
    try {
      const edited = loadDeployment(this.path, { skipLimits: true });
      if (managers(edited) !== managers(this.deployment)) fault = "Its managers have changed. Restart to guard them.";
      this.deployment = edited;
    } catch (error) {
      fault = `${messageOf(error)} Its last good version is used.`;
    }
    if (fault !== "" && fault !== this.#fault) this.options.tell("warning", `${this.path}: ${fault}`);
    this.#fault = fault;
    const { changes } = plan(this.deployment, this.#readings);
    const recent = this.#plans.filter(({ at }) => Date.now() - at < EXPECTED_MS);
    this.#plans = changes.length === 0 ? recent : [...recent.slice(-200), { changes, at: Date.now() }];
  }

  async read(desired: DesiredChain): Promise<void> {
    const { chain } = desired;
    const { overrides, memories } = this.options;
    const options = { overrides, memories, previous: this.#readings, implementations: true };
    const reading = (await readDeployment({ network: this.deployment.network, chains: [desired] }, options))[chain];
    this.replan();
    if (reading?.read === "unreachable") this.errors.set(chain, reading.error);
    if (reading?.read !== "ok") return;
    this.errors.delete(chain);
    this.last.set(chain, { state: reading.state, readAt: Date.now() });
  }

  guardedChains(): GuardedChain[] {
    return this.chains.flatMap((desired) => {
      const reading = this.last.get(desired.chain);
      const proposed = this.#plans.map(({ changes }) => changes.filter(({ chain }) => chain === desired.chain));
      return reading ? { ...reading, desired, proposed, progress: null } : [];
    });
  }
}
