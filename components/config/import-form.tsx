"use client";

import { useRouter } from "next/navigation";
import { useMemo, useState, type FormEvent, type ReactNode } from "react";
import { FindingList } from "@/components/changes/finding-list";
import {
  api,
  Button,
  Card,
  Checkbox,
  counted,
  Field,
  Input,
  Notice,
  ProblemList,
  useAction,
  useDraft,
} from "@/components/kit";
import { SaveIfDownField } from "@/components/settings/endpoint-fields";
import { isChain, platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import { checkFile } from "@/lib/ntt/checks";
import { parseOverrides, type LimitsIn } from "@/lib/ntt/file";
import { checkText, mayHoldKey } from "./draft";
import { FileButton } from "./file-button";
import { FileText } from "./file-text";
import { ManagerFields, seedText, type Seed } from "./manager-fields";
import { overridesText, RpcFields, typedRpcs, type TypedRpcs } from "./rpc-fields";

/** The chains that have RPC URLs. Null for a member who may not set any. */
type Stored = { network: Network; chain: Chain }[] | null;

interface Draft {
  name: string;
  text: string;
  seed: Seed | null;
  rpcs: TypedRpcs;
}

const EMPTY: Draft = { name: "", text: "", seed: null, rpcs: {} };

/** RPC URLs hold API keys, so they stay in memory. */
const storable = ({ name, text, seed }: Draft): Draft | undefined =>
  mayHoldKey(JSON.stringify([text, seed])) ? undefined : { name, text, seed, rpcs: {} };

export function ImportForm({ stored }: { stored: Stored }): ReactNode {
  const router = useRouter();
  const { run, busy, problems, clear } = useAction();
  const [draft, setDraft] = useDraft<Draft>("new-token", { storable });
  // The form stays as it is while the new token's page loads.
  const [sent, setSent] = useState<Draft>();
  const { name, text, seed, rpcs } = draft ?? sent ?? EMPTY;
  const change = (fields: Partial<Draft>): void => setDraft((before = EMPTY) => ({ ...before, ...fields }));
  const setText = (text: string): void => change({ text });
  const setSeed = (seed: Seed | null): void => change({ seed });
  const setRpcs = (rpcs: TypedRpcs): void => change({ rpcs });
  const file = useMemo(() => (text.trim() === "" ? null : checkText(text)), [text]);
  const deployment = seed ? null : file?.deployment;
  const findings = deployment ? checkFile(deployment).filter(({ severity }) => severity !== "note") : [];

  // A chain that was found through a peer, and could not be read, needs a field too.
  const named = [
    seed?.chain,
    ...(deployment?.chains ?? []).map(({ chain }) => chain),
    ...Object.keys(rpcs),
    ...problems.map(({ path }) => path?.split(".")[1]),
  ];
  const chains = [...new Set(named)].filter((item = ""): item is Chain => isChain(item) && platformOf(item) !== null);
  const network = seed?.network ?? deployment?.network;

  const attempt = (work: () => Promise<unknown>): void => void run(work, { refresh: false });
  const rewrite = async (how: "pull" | "convert", from: string, limitsIn?: LimitsIn): Promise<string> =>
    (await api<{ text: string }>("POST", `/api/files/${how}`, { text: from, limitsIn, overrides: overridesText(rpcs) }))
      .text;

  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const typed = { name, saveIfDown: form.has("saveIfDown"), overrides: overridesText(rpcs) };
    attempt(async () => {
      const body = { ...typed, text: seed ? await rewrite("pull", seedText(seed)) : text };
      const { token } = await api<{ token: { slug: string } }>("POST", "/api/tokens", body);
      setSent(draft);
      setDraft(undefined);
      router.push(`/tokens/${token.slug}`);
    });
  }

  return (
    <form onSubmit={submit} className="max-w-4xl space-y-4">
      <Card
        title="Deployment"
        actions={
          !seed && (
            <FileButton label="Choose deployment.json" onFile={(read) => attempt(async () => setText(await read()))} />
          )
        }
      >
        <div className="space-y-3">
          <fieldset className="flex flex-wrap gap-x-6">
            <legend className="sr-only">Start from</legend>
            <Checkbox
              type="radio"
              name="from"
              label="From the ntt CLI's file"
              checked={!seed}
              onChange={() => setSeed(null)}
            />
            <Checkbox
              type="radio"
              name="from"
              label="From one manager, whose peers lead to the rest"
              checked={!!seed}
              onChange={() => setSeed({ network: "Mainnet", chain: "", manager: "" })}
            />
          </fieldset>
          {seed ? (
            <ManagerFields seed={seed} onChange={setSeed} />
          ) : (
            <FileText
              text={text}
              rows={10}
              busy={busy}
              problems={file?.problems ?? []}
              onChange={setText}
              onConvert={(limitsIn) => attempt(async () => setText(await rewrite("convert", text, limitsIn)))}
            />
          )}
          {deployment && (
            <Notice tone="ok" role="status">
              {counted(deployment.chains.length, "chain")} on {deployment.network}:{" "}
              {deployment.chains.map(({ chain }) => chain).join(", ")}.
            </Notice>
          )}
          {findings.length > 0 && (
            <div className="rounded-md border">
              <FindingList findings={findings} />
            </div>
          )}
        </div>
      </Card>
      {stored ? (
        <Card
          title="RPC URLs"
          description="Optional. They serve every token on the network, are tested and stored encrypted, and are never shown again."
          actions={
            <FileButton
              label="Choose overrides.json"
              onFile={(read) => attempt(async () => setRpcs(typedRpcs(parseOverrides(await read()))))}
            />
          }
        >
          {chains.length > 0 && (
            <div className="space-y-3">
              <RpcFields
                {...{ chains, rpcs, problems }}
                stored={stored.filter((item) => item.network === network).map(({ chain }) => chain)}
                onChange={setRpcs}
              />
              {overridesText(rpcs) !== undefined && <SaveIfDownField />}
            </div>
          )}
        </Card>
      ) : (
        <Notice>An admin sets RPC URLs. A chain that has none is read through its public RPC.</Notice>
      )}
      <ProblemList problems={problems.filter(({ path = "" }) => path !== "name" && !/^chains\.\w+\.rpc/.test(path))} />
      <div className="flex flex-wrap items-start gap-2">
        <Field
          label="Name"
          className="flex-1 basis-64"
          hint="What your team calls this token."
          error={problems.find(({ path }) => path === "name")?.message}
        >
          <Input
            required
            name="name"
            maxLength={60}
            value={name}
            onChange={({ target }) => change({ name: target.value })}
          />
        </Field>
        {draft && (
          <Button className="mt-6" disabled={busy} onClick={() => (clear(), setDraft(undefined))}>
            Clear
          </Button>
        )}
        <Button className="mt-6" type="submit" variant="primary" busy={busy} disabled={!seed && !deployment}>
          {busy ? "Reading the chains…" : "Add token"}
        </Button>
      </div>
    </form>
  );
}
