"use client";

import { useEffect, useEffectEvent, useRef, useState, type FormEvent, type ReactNode } from "react";
import {
  AddressFact,
  api,
  Button,
  buttonClass,
  Card,
  ChainMark,
  Facts,
  Field,
  KeptFields,
  Notice,
  ProblemList,
  Textarea,
  useAction,
  useFormDraft,
} from "@/components/kit";
import { HashFacts } from "@/components/proposals/raw-data";
import { PROPOSAL_FIELDS, proposalDetailsOf, ProposalFields, usePropose } from "@/components/review/proposal-fields";
import { labelledHashes } from "@/lib/owners/safe/hashes";
import { stateOf, type Readings } from "@/lib/ntt/state";
import type { ImportPreview } from "@/lib/imports/import";
import { DecodedView, VerdictBadge } from "./decoded-view";
import { IMPORT_EVENT } from "./import-link";

interface ImportFormProps {
  token: string;
  readings: Readings;
  mayPropose: boolean;
}

type Result = { text: string; preview: ImportPreview };

function ProposeImport({ token, text, digest }: { token: string; text: string; digest: string }): ReactNode {
  const propose = usePropose();
  const { run, busy, problems } = useAction();
  const draft = useFormDraft("import");
  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const body = { ...proposalDetailsOf(new FormData(event.currentTarget)), text, reviewed: digest };
    void run(() => propose(`/api/tokens/${token}/imports`, body).then(draft.discard), { refresh: false });
  }
  return (
    <form onSubmit={submit} className="space-y-3">
      <KeptFields value={draft}>
        <ProposalFields problems={problems} />
      </KeptFields>
      <ProblemList problems={problems.filter(({ path = "" }) => !PROPOSAL_FIELDS.includes(path))} />
      <div className="flex justify-end">
        <Button type="submit" variant="primary" busy={busy}>
          Create proposal
        </Button>
      </div>
    </form>
  );
}

function Preview({ token, readings, mayPropose, text, preview }: ImportFormProps & Result): ReactNode {
  const { chain, from, safe, obstacles, findings, digest } = preview;
  const state = stateOf(readings, chain);
  const fromLabel = safe ? `Safe, nonce ${safe.nonce}` : "Sent by";
  const unsaid = obstacles.filter((obstacle) => !findings.some(({ message }) => message === obstacle));
  return (
    <Card flush title={<ChainMark chain={chain} />} actions={<VerdictBadge {...preview} />}>
      <DecodedView decoded={preview} state={state} />
      <div className="space-y-3 p-4 not-first:border-t">
        {from && (
          <Facts>
            <AddressFact label={fromLabel} address={from} network={state?.network} chain={chain} />
            {safe && <HashFacts hashes={labelledHashes(safe)} />}
          </Facts>
        )}
        {obstacles.length > 0 ? (
          <Notice tone="warn" title="This cannot become a proposal">
            {unsaid.join(" ") || "The reasons are above."}
          </Notice>
        ) : mayPropose ? (
          <ProposeImport token={token} text={text} digest={digest} />
        ) : (
          <Notice>A member with the proposer role can turn this into a proposal.</Notice>
        )}
      </div>
    </Card>
  );
}

/** Decodes a transaction from other tools, and then offers to make it a proposal. */
export function ImportForm(props: ImportFormProps): ReactNode {
  const { run, busy, problems, clear } = useAction();
  const [text, setText] = useState("");
  const [result, setResult] = useState<Result | null>(null);
  const outcome = useRef<HTMLDivElement>(null);

  function decode(given: string): void {
    setText(given);
    setResult(null);
    const work = async (): Promise<void> => {
      const path = `/api/tokens/${props.token}/decode`;
      const answer = await api<ImportPreview & { view: Pick<ImportPreview, "changes"> }>("POST", path, { text: given });
      setResult({ text: given, preview: { ...answer, ...answer.view } });
    };
    void run(work, { refresh: false }).then(() => outcome.current?.focus());
  }

  const onImport = useEffectEvent((event: Event) => decode((event as CustomEvent<string>).detail));
  useEffect(() => {
    const listener = (event: Event): void => onImport(event);
    window.addEventListener(IMPORT_EVENT, listener);
    return () => window.removeEventListener(IMPORT_EVENT, listener);
  }, []);

  const footer = (
    <>
      <label className={`${buttonClass()} cursor-pointer outline-accent-solid focus-within:outline-2`}>
        Choose a file
        <input
          type="file"
          className="sr-only"
          onChange={({ target }) => {
            void target.files?.[0]?.text().then(decode);
            target.value = "";
          }}
        />
      </label>
      <Button variant="primary" busy={busy} onClick={() => decode(text)}>
        Decode
      </Button>
    </>
  );
  return (
    <>
      <Card title="Decode or import a transaction" footer={footer}>
        <Field
          label="Transaction"
          hint="A Safe transaction or batch, a Solana message, a Governor proposal, a list of calls, or a governance VAA."
        >
          <Textarea
            mono
            rows={4}
            value={text}
            onChange={(event) => {
              setText(event.target.value);
              clear();
            }}
          />
        </Field>
      </Card>
      <div ref={outcome} tabIndex={-1} role="region" aria-label="Decoded transaction" className="outline-none">
        <ProblemList title="This could not be decoded" problems={problems} />
        {/* What is shown must be of the text in the box, and of no earlier one. */}
        {result?.text === text && <Preview {...props} {...result} />}
      </div>
    </>
  );
}
