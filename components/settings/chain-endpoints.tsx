import { ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, Badge, ChainMark, Row, Rows, type Tone } from "@/components/kit";
import { entriesOf } from "@/lib/ntt/state";
import type { LimitName } from "@/lib/rpc/limits";
import type { ChainReport, EndpointReport } from "@/lib/tokens/endpoint-report";
import { AddEndpointDialog, BudgetDialog, EditEndpointDialog, EndpointDialog } from "./endpoint-dialogs";
import { RemoveButton } from "./remove-button";

const HEALTH: Record<EndpointReport["health"], [Tone, string]> = {
  unused: ["neutral", "Not used yet"],
  ok: ["ok", "Answering"],
  failing: ["danger", "Failing"],
  disagrees: ["danger", "Outvoted"],
};

const LIMITS: Record<LimitName, (value: string) => string> = {
  callsPerSecond: (value) => `${value} calls a second`,
  batch: (value) => `${value} calls a batch`,
  accounts: (value) => `${value} accounts a call`,
  logBlocks: (value) => `${value} blocks of logs a call`,
  peersPerCall: () => "capped gas",
  proxiesPerCall: () => "no state overrides",
};

const whole = (value: number): string => value.toLocaleString("en");

function lagOf({ blocksBehind }: EndpointReport): string | null {
  if (blocksBehind === null) return null;
  return blocksBehind === 0 ? "No lag" : `${whole(blocksBehind)} ${blocksBehind === 1 ? "block" : "blocks"} behind`;
}

function EndpointFacts({ endpoint }: { endpoint: EndpointReport }): ReactNode {
  const { name, domain, trusted, hasHeaders, health, fault, calls } = endpoint;
  const [tone, label] = HEALTH[health];
  const limits = entriesOf(endpoint.limits).map(([limit, value]) => LIMITS[limit](whole(value)));
  return (
    <>
      <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <span className="font-medium">{name}</span>
        <span className="text-muted">{domain}</span>
        {trusted && (
          <Badge tone="info" icon={ShieldCheck}>
            Trusted
          </Badge>
        )}
        {hasHeaders && <Badge>Headers</Badge>}
      </span>
      <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <Badge tone={tone}>{label}</Badge>
        <span className="text-muted">{fault ? `It ${fault}.` : lagOf(endpoint)}</span>
      </span>
      <span>
        <span className="block">{whole(calls)} calls in the last day</span>
        <span className="block text-xs text-muted">
          {limits.length > 0 ? `Limits: ${limits.join(", ")}` : "No limits met"}
        </span>
      </span>
    </>
  );
}

function BudgetState({ budget: { slowsPolls, allows } }: Pick<ChainReport, "budget">): ReactNode {
  if (slowsPolls) return <Badge tone="warn">Polls slowed</Badge>;
  if (!allows.routine) return <Badge tone="warn">Transfers wait</Badge>;
  return !allows.history && <Badge>History waits</Badge>;
}

/** One chain's endpoints, and its budget. */
export function ChainEndpoints({ network, chain, isPublic, coreBridge, budget, endpoints }: ChainReport): ReactNode {
  const target = { path: `/api/endpoints/${network}/${chain}`, place: `${chain} on ${network}` };
  const { path, place } = target;
  const fallback = "Reads and pauses on this chain will go through a public node, if there is one.";
  return (
    <section aria-label={place}>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-1 border-b bg-sunken px-4 py-2 text-sm">
        <h3 className="flex items-center gap-2 font-medium">
          <ChainMark chain={chain} />
          <Badge>{network}</Badge>
        </h3>
        {coreBridge && <AddressView address={coreBridge} label="Core" />}
        <span className="flex flex-wrap items-center gap-1 text-muted">
          Budget: {whole(budget.callsPerDay)} calls a day{budget.isDefault && " (default)"}
          <BudgetDialog {...target} callsPerDay={budget.isDefault ? null : budget.callsPerDay} />
          <BudgetState budget={budget} />
        </span>
        <span className="flex items-center gap-1 md:ml-auto">
          <AddEndpointDialog {...target} />
          <EndpointDialog existing={{ network, chain, coreBridge }} />
          {(!isPublic || coreBridge) && (
            <RemoveButton path={path} what={`the RPC endpoints of ${place}`}>
              {fallback}
            </RemoveButton>
          )}
        </span>
      </div>
      {endpoints.length === 0 && (
        <p className="px-4 py-2.5 text-sm">It has no endpoint, so it cannot be read. Add one.</p>
      )}
      <Rows label={`Endpoints of ${place}`}>
        {endpoints.map((endpoint) => {
          const { id, name, trusted, hasHeaders } = endpoint;
          const actions = !isPublic && (
            <>
              <EditEndpointDialog {...{ ...target, id, name, trusted, hasHeaders }} />
              <RemoveButton path={`${path}/rpc/${id}`} what={`${name} of ${place}`}>
                {endpoints.length === 1 ? fallback : "The others stay, and those after it move up a number."}
              </RemoveButton>
            </>
          );
          return (
            <Row key={id} actions={actions}>
              <EndpointFacts endpoint={isPublic ? { ...endpoint, name: "Public RPC" } : endpoint} />
            </Row>
          );
        })}
      </Rows>
    </section>
  );
}
