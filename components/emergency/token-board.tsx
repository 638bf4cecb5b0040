import { FileSignature, OctagonPause, Play } from "lucide-react";
import { useState, type ReactNode } from "react";
import { ACKNOWLEDGE, AcknowledgeUnbacked, acknowledgementOf } from "@/components/incidents/acknowledge-unbacked";
import { api, Badge, Button, Card, Field, FormDialog, ProblemList, Textarea, useAction } from "@/components/kit";
import { isUserError, type Problem } from "@/lib/ntt/problem";
import { isBlocked } from "@/lib/pause/standing";
import type { TokenView } from "@/lib/pause/view";
import { ChainRow } from "./chain-row";
import type { WalletPause } from "./use-wallet-pause";

interface TokenBoardProps {
  token: TokenView;
  /** Left out for those who may not pause. */
  wallet?: WalletPause;
  mayPropose: boolean;
  /** Given where there are several tokens. */
  onPause?: () => void;
  /** Left out for those who may not pause. */
  onPauseChain?: (chain: string) => void;
}

export function TokenBoard({ token, wallet, mayPropose, onPause, onPauseChain }: TokenBoardProps): ReactNode {
  const { name, network, chains } = token;
  const { run, busy, problems } = useAction();
  const [refusal, setRefusal] = useState<Problem[]>([]);
  const unproposed = chains.filter((view) => isBlocked(view) && view.proposal === null).map(({ chain }) => chain);
  const settled = !chains.some(({ press }) => press?.status === "open");

  const proposePause = (): Promise<boolean> =>
    run(() => api("POST", "/api/emergency/proposals/pause", { token: token.token, chains: unproposed }), {
      refresh: false,
    });
  async function proposeUnpause(form: FormData): Promise<void> {
    const body = { token: token.token, reason: form.get("reason"), ...acknowledgementOf(form) };
    try {
      const { proposal } = await api<{ proposal: number }>("POST", "/api/emergency/proposals/unpause", body);
      location.assign(`/proposals/${proposal}`);
    } catch (error) {
      setRefusal(isUserError(error) ? error.problems : []);
      throw error;
    }
  }

  const footer =
    wallet && unproposed.length > 0 ? (
      <>
        <ProblemList problems={problems} className="w-full" />
        <Button variant="danger" icon={FileSignature} busy={busy} onClick={proposePause}>
          Propose a pause on {unproposed.join(", ")}
        </Button>
      </>
    ) : (
      mayPropose &&
      settled &&
      chains.some(({ state }) => state === "paused") && (
        <FormDialog
          trigger={{ icon: Play, children: "Propose to unpause" }}
          title={`Propose to unpause ${name}`}
          description="An ordinary proposal, which the owners must sign on each paused chain. One that cannot be read is left out. Arm the pause again afterwards."
          submitLabel="Propose"
          fields={["reason", ACKNOWLEDGE]}
          submit={proposeUnpause}
        >
          <Field name="reason" label="Why is it safe to unpause?">
            <Textarea />
          </Field>
          <AcknowledgeUnbacked problems={refusal} />
        </FormDialog>
      )
    );

  return (
    <Card
      flush
      title={
        <>
          {name} <Badge>{network}</Badge>
        </>
      }
      actions={
        onPause && (
          <Button variant="danger-outline" icon={OctagonPause} onClick={onPause}>
            Pause only {name}
          </Button>
        )
      }
      footer={footer}
    >
      <ul aria-label={`${name} chains`} className="divide-y">
        {chains.map((chain) => (
          <ChainRow
            key={chain.chain}
            spot={{ token, chain }}
            wallet={wallet}
            onPause={onPauseChain && chains.length > 1 ? () => onPauseChain(chain.chain) : undefined}
          />
        ))}
      </ul>
    </Card>
  );
}
