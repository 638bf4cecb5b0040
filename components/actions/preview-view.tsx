"use client";

import { useEffect, useRef, type ReactNode } from "react";
import { ChangeList } from "@/components/changes/change-list";
import { FindingList } from "@/components/changes/finding-list";
import { AddressView, Badge, ChainMark, counted, Notice, runsOf } from "@/components/kit";
import type { Preview, PreviewLeg } from "@/lib/actions/preview";
import type { ChainState } from "@/lib/ntt/state";

const heading = "flex flex-wrap items-center gap-2 border-b px-4 py-2 text-sm font-semibold";

/** Who signs, once for each run of transactions by one signer. */
function Signers({ legs, state }: { legs: PreviewLeg[]; state: ChainState }): ReactNode {
  const runs = runsOf(legs, (before, leg) => before.signer.address === leg.signer.address);
  return runs.map((run, i) => {
    const { address, description } = run[0].signer;
    const doubt = run.find(({ simulation }) => simulation?.outcome !== "passed")?.simulation;
    return (
      <div key={i} className="flex flex-wrap items-baseline gap-x-2 gap-y-1 text-sm">
        <span className="text-muted">
          {i === 0 ? "" : "Then "}
          {counted(run.length, "transaction")} from {description}
        </span>
        <AddressView address={address} network={state.network} chain={state.chain} />
        {doubt ? (
          <span className="basis-full text-xs text-muted">{doubt.message}</span>
        ) : (
          <Badge tone="ok">Simulated</Badge>
        )}
      </div>
    );
  });
}

/** What an action would do: its changes, who must sign them, and what it would leave behind. */
export function PreviewView({ preview }: { preview: Preview }): ReactNode {
  const { chains, display, configEdits, outcome } = preview;
  const region = useRef<HTMLDivElement>(null);
  // Move focus to the preview, since the button that had it is gone and a screen reader should start here.
  useEffect(() => region.current?.focus({ preventScroll: true }), []);
  const executedFor = new Map(outcome.partial.map(({ finding, executed }) => [finding, executed]));
  const findings = [...outcome.whole, ...executedFor.keys()];

  return (
    <div ref={region} role="group" aria-label="Preview" tabIndex={-1} className="space-y-3 outline-none">
      {preview.remarks.map(({ tone, message }) => (
        <Notice key={message} tone={tone} className="py-1.5!">
          {message}
        </Notice>
      ))}
      {display.map(({ state, changes }, i) => (
        <div key={state.chain} className="rounded-lg border">
          <h3 className={heading}>
            <ChainMark chain={state.chain} />
          </h3>
          <div className="md:[&_li]:grid-cols-[7rem_minmax(0,1fr)_auto]">
            <ChangeList changes={changes} stateOf={() => state} />
          </div>
          <div className="space-y-2 rounded-b-lg border-t bg-canvas px-4 py-2.5">
            <Signers legs={chains[i]?.legs ?? []} state={state} />
            {chains[i]?.remarks.map(({ tone, message }) => (
              <Notice key={message} tone={tone === "warn" ? "warn" : "neutral"} className="py-1.5!">
                {message}
              </Notice>
            ))}
          </div>
        </div>
      ))}
      {findings.length > 0 && (
        <div className="rounded-lg border">
          <h3 className={heading}>What this would leave</h3>
          <FindingList
            findings={findings}
            aside={(finding) =>
              executedFor.has(finding) && <span className="text-xs text-muted">until every leg has executed</span>
            }
          />
        </div>
      )}
      {configEdits.length > 0 && (
        <div className="text-sm">
          <h3 className="font-medium">Saved to the config with the proposal</h3>
          <ul className="mt-1 space-y-0.5 font-mono text-xs wrap-anywhere text-muted">
            {configEdits.map(({ path, value }) => (
              <li key={path}>
                {path}: {JSON.stringify(value)}
              </li>
            ))}
          </ul>
        </div>
      )}
    </div>
  );
}
