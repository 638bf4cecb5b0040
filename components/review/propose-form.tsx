"use client";

import { useRouter } from "next/navigation";
import type { FormEvent, ReactNode } from "react";
import { Button, Card, KeptFields, ProblemList, useAction, useFormDraft } from "@/components/kit";
import { isUserError } from "@/lib/ntt/problem";
import { ChainCheckboxes, PROPOSAL_FIELDS, proposalDetailsOf, ProposalFields, usePropose } from "./proposal-fields";

interface ProposeFormProps {
  token: string;
  /** The digest of the changes that the page shows for each chain. */
  digests: Record<string, string>;
  title: string;
}

export function ProposeForm({ token, digests, title }: ProposeFormProps): ReactNode {
  const router = useRouter();
  const propose = usePropose();
  const { run, busy, problems } = useAction();
  const draft = useFormDraft("propose");
  const chains = Object.keys(digests);

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const chosen = chains.filter((chain) => chains.length === 1 || form.getAll("chain").includes(chain));
    const body = {
      ...proposalDetailsOf(form),
      reviewed: Object.fromEntries(chosen.map((chain) => [chain, digests[chain]])),
    };
    const send = (): Promise<void> =>
      propose(`/api/tokens/${token}/proposals`, body).then(draft.discard, (error: unknown) => {
        // If the chains moved, the page must show what is there now. With no network, a refresh would leave it.
        if (!isUserError(error) || error.refusal !== "unavailable") router.refresh();
        throw error;
      });
    await run(send, { refresh: false });
  }

  const footer = (
    <>
      <p className="min-w-0 flex-1 basis-64 text-sm text-muted">
        Each leg is built and simulated now. Nothing is signed or sent.
      </p>
      {!draft.isEmpty && (
        <Button disabled={busy} onClick={draft.discard}>
          Reset
        </Button>
      )}
      <Button type="submit" variant="primary" busy={busy}>
        Create proposal
      </Button>
    </>
  );
  return (
    <form onSubmit={submit}>
      <Card title="Propose these changes" footer={footer}>
        <div className="space-y-3">
          <KeptFields value={draft}>
            {" "}
            <ProposalFields title={title} problems={problems} />
            {chains.length > 1 && <ChainCheckboxes chains={chains} />}
          </KeptFields>
          <ProblemList problems={problems.filter(({ path = "" }) => !PROPOSAL_FIELDS.includes(path))} />
        </div>
      </Card>
    </form>
  );
}
