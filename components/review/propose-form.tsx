"use client";

import { useRouter } from "next/navigation";
import type { FormEvent, ReactNode } from "react";
import { Button, Card, KeptFields, ProblemList, useAction, useFormDraft } from "@/components/kit";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { ChainCheckboxes, PROPOSAL_FIELDS, proposalDetailsOf, ProposalFields, usePropose } from "./proposal-fields";

interface ProposeFormProps {
  token: string;
  /** The digest of the changes that the page shows for each chain. Empty where nothing is left to propose. */
  digests: Record<string, string>;
  /** The default title: the note of the edit that caused the changes, or else what they all fold to. */
  note?: string;
  folded: string;
}

/** It outlasts its changes while it holds typed text or an error, since someone else may have proposed them first. */
export function ProposeForm({ token, digests, note, folded }: ProposeFormProps): ReactNode {
  const router = useRouter();
  const propose = usePropose();
  const { run, busy, problems, clear } = useAction();
  const draft = useFormDraft("propose");
  const chains = Object.keys(digests);
  // A chain that was unticked keeps its box, even once it is the only one left.
  const choosing = chains.length > 1 || chains.some((chain) => `chain=${chain}` in draft.entries);
  if (chains.length + problems.length === 0 && draft.isEmpty) return null;

  async function create(form: FormData): Promise<void> {
    const chosen = choosing ? chains.filter((chain) => form.getAll("chain").includes(chain)) : chains;
    if (chosen.length === 0) throw new UserError("Tick the chains to propose.");
    const reviewed = Object.fromEntries(chosen.map((chain) => [chain, digests[chain]]));
    const details = proposalDetailsOf(form);
    // Left as it was, the title is made again from only the chains that were ticked.
    const title = details.title === folded ? undefined : details.title;
    try {
      await propose(`/api/tokens/${token}/proposals`, { ...details, title, reviewed });
    } catch (error) {
      // If the chains moved, the page must show what is there now. With no network, a refresh would leave it.
      if (!isUserError(error) || error.refusal !== "unavailable") router.refresh();
      throw error;
    }
    draft.discard();
  }

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    await run(() => create(form), { refresh: false });
  }

  function discard(): void {
    draft.discard();
    clear();
  }

  const open = chains.length > 0;
  const footer = (
    <>
      <p className="min-w-0 flex-1 basis-64 text-sm text-muted">
        {open
          ? "Each leg is built and simulated now. Nothing is signed or sent."
          : "What you typed is kept, to copy into a comment or to propose later."}
      </p>
      {(!open || !draft.isEmpty) && (
        <Button disabled={busy} onClick={discard}>
          {open ? "Reset" : "Discard"}
        </Button>
      )}
      {open && (
        <Button type="submit" variant="primary" busy={busy}>
          Create proposal
        </Button>
      )}
    </>
  );
  return (
    <form onSubmit={submit}>
      <Card title={open ? "Propose these changes" : "Nothing is left to propose"} footer={footer}>
        <div className="space-y-3">
          <KeptFields value={draft}>
            <ProposalFields title={open ? (note ?? folded) : ""} problems={problems} />
            {choosing && <ChainCheckboxes chains={chains} />}
          </KeptFields>
          <ProblemList problems={problems.filter(({ path = "" }) => !PROPOSAL_FIELDS.includes(path))} />
        </div>
      </Card>
    </form>
  );
}
