import { OctagonPause } from "lucide-react";
import type { ReactNode } from "react";
import { Button, Dialog, Notice, ProblemList, useAction } from "@/components/kit";
import type { TokenView } from "@/lib/pause/view";
import { KitHint } from "./kit-hint";
import { keyOf, spotsOf, type Spot } from "./use-wallet-pause";

export interface Bystander {
  token: string;
  name: string;
  chain: string;
}

/** The other tokens that pausing these would also pause, because they share a Safe. */
function bystandersOf(tokens: TokenView[]): Bystander[] {
  return spotsOf(tokens).flatMap(({ chain: { chain, alsoPauses } }) =>
    alsoPauses
      .filter((other) => !tokens.some(({ token }) => token === other.token))
      .map((other) => ({ ...other, chain })),
  );
}

function listed(spots: Spot[]): ReactNode {
  return [...new Set(spots.map(({ token }) => token))].map((token) => (
    <li key={token.token}>
      <span className="font-medium">{token.name}</span> on{" "}
      {spots.flatMap((spot) => (spot.token === token ? spot.chain.chain : [])).join(", ")}
    </li>
  ));
}

interface ConfirmPauseProps {
  /** Empty while the dialog is closed. */
  tokens: TokenView[];
  /** The chains of those tokens that were left out. */
  others: Spot[];
  onConfirm(also: Bystander[]): Promise<void>;
  onClose(): void;
}

/** Says exactly what confirming will and will not pause. */
export function ConfirmPause({ tokens, others, onConfirm, onClose }: ConfirmPauseProps): ReactNode {
  const { run, busy, problems } = useAction();
  const running = spotsOf(tokens).filter(({ chain }) => chain.state !== "paused");
  const atOnce = running.filter(({ chain }) => chain.readiness.oneClick);
  const slower = running.filter((spot) => !atOnce.includes(spot));
  const also = bystandersOf(tokens);
  const only =
    others.length > 0
      ? ` on ${spotsOf(tokens)
          .map(({ chain }) => chain.chain)
          .join(", ")} only,`
      : "";
  const staying = others.flatMap(({ chain: { chain, state, press } }) =>
    state === "paused" || press?.status === "open" ? [] : chain,
  );
  return (
    <Dialog
      open={tokens.length > 0}
      onClose={onClose}
      title={`Pause ${tokens.length === 1 ? tokens[0]?.name : `all ${tokens.length} tokens`}${only} now?`}
      description="Outbound, inbound and queued transfers all stop. Unpausing takes a proposal that the owners sign."
      footer={
        <>
          {/* First, so that it takes the focus and a second Enter sends nothing. */}
          <Button size="lg" onClick={onClose}>
            Cancel
          </Button>
          <Button
            size="lg"
            variant="danger"
            icon={OctagonPause}
            busy={busy}
            onClick={() => run(() => onConfirm(also), { refresh: false })}
          >
            Pause now
          </Button>
        </>
      }
    >
      {running.length === 0 && (
        <p className="text-sm">
          {only
            ? "It reads as paused already. This checks again."
            : "Every chain reads as paused already. This checks each again."}
        </p>
      )}
      {atOnce.length > 0 && (
        <div className="text-sm">
          <p className="text-muted">Paused at once</p>
          <ul>{listed(atOnce)}</ul>
        </div>
      )}
      {staying.length > 0 && (
        <Notice tone="warn" title={`Stays running: ${staying.join(", ")}`}>
          Transfers, forged ones too, can still arrive there. What is sent from there to a paused chain waits for the
          unpause.
        </Notice>
      )}
      {also.length > 0 && (
        <Notice tone="warn" title="Paused too, as they share a Safe">
          {also.map(({ name, chain }) => `${name} on ${chain}`).join(", ")}
        </Notice>
      )}
      {slower.length > 0 && (
        <Notice tone="warn" title="These may need more than this press">
          <ul className="space-y-1">
            {slower.map((spot) => (
              <li key={keyOf(spot)}>
                <span className="font-medium">
                  {spot.token.name} on {spot.chain.chain}.
                </span>{" "}
                {spot.chain.route.description}
              </li>
            ))}
          </ul>
        </Notice>
      )}
      <ProblemList problems={problems} />
      {problems.length > 0 && (
        <p className="text-sm">
          <KitHint />
        </p>
      )}
    </Dialog>
  );
}
