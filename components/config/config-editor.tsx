"use client";

import { CloudDownload } from "lucide-react";
import { useRouter } from "next/navigation";
import { useMemo, useState, type FormEvent, type ReactNode } from "react";
import { api, Button, Card, Field, Input, LinkButton, Notice, ProblemList, useAction } from "@/components/kit";
import type { Chain } from "@/lib/ntt/chains";
import { editDeployment, mergeDeployments, parseDeployment, type Edit, type LimitsIn } from "@/lib/ntt/file";
import { isUserError } from "@/lib/ntt/problem";
import { entriesOf } from "@/lib/ntt/state";
import { AddChainDialog } from "./add-chain-dialog";
import { ChainForm } from "./chain-form";
import { ClosingFields } from "./closing-fields";
import { ConfigDiff, type States } from "./config-diff";
import { checkText, withTyped } from "./draft";
import { FileButton } from "./file-button";
import { FileText } from "./file-text";
import { NewerVersion } from "./newer-version";
import { useConfigDraft, type ConfigDraft, type Version } from "./use-config-draft";

interface ConfigEditorProps {
  token: string;
  latest: Version;
  /** An earlier version to start from. */
  earlier?: Version;
  states: States;
}

const MOST_OPEN = 4;

export function ConfigEditor({ token, latest: loaded, earlier, states }: ConfigEditorProps): ReactNode {
  const router = useRouter();
  const [loading, saving] = [useAction(), useAction()];
  // The editor shows what it has saved while the next page loads.
  const [saved, setSaved] = useState<Version>();
  const latest = saved && saved.number > loaded.number ? saved : loaded;
  const [chosen, setView] = useState<"Form" | "JSON">("Form");
  const [signedOut, setSignedOut] = useState(false);
  /** The draft from before a step that replaced it, until the next edit. */
  const [undo, setUndo] = useState<{ done: string; draft: ConfigDraft }>();

  const decimals = useMemo(
    () => Object.fromEntries(entriesOf(states).map(([chain, { token }]) => [chain, token.decimals])),
    [states],
  );
  const { draft, isEdited, update, discard } = useConfigDraft({ token, latest, earlier, decimals });
  const { basedOn, base, typed, note } = draft;
  const old = useMemo(() => parseDeployment(basedOn.text), [basedOn.text]);
  const shape = useMemo(() => checkText(base).deployment, [base]);
  const text = useMemo(() => withTyped(base, typed, decimals), [base, typed, decimals]);
  const { deployment, problems } = useMemo(() => checkText(text, decimals), [text, decimals]);
  const view = shape === null ? "JSON" : chosen;
  const versions = deployment &&
    latest.number > basedOn.number && { base: basedOn.text, ours: text, theirs: latest.text };
  const conflicts = versions ? mergeDeployments(versions).conflicts : [];

  function change(fields: Partial<ConfigDraft>): void {
    setUndo(undefined);
    update(() => fields);
  }
  const replace = (next: string): void => change({ base: next, typed: {} });
  const edit = (...edits: Edit[]): void => change({ base: editDeployment(base, edits) });

  /** Replaces the file. `next` is given the file as it is by then, since typing goes on while a request is out. */
  function replaceWith(done: string, next: (text: string) => string): void {
    update((now) => {
      const base = next(withTyped(now.base, now.typed, decimals));
      setUndo({ done, draft: now });
      return { base, typed: {} };
    });
  }
  const attempt = (work: () => Promise<void>): void => void loading.run(work, { refresh: false });
  const load = (read: () => Promise<string>): void =>
    attempt(() => read().then((file) => replaceWith("The file has replaced what was here.", () => file)));
  const rewrite = async (how: "pull" | "convert", limitsIn?: LimitsIn): Promise<string> =>
    (await api<{ text: string }>("POST", `/api/files/${how}`, { text, limitsIn })).text;
  const matchChains = (): void =>
    attempt(async () => {
      const theirs = await rewrite("pull");
      const done = `This now matches the chains${text === basedOn.text ? "" : ", except in the fields that you had edited"}.`;
      replaceWith(done, (ours) => mergeDeployments({ base: basedOn.text, ours, theirs }).text);
    });

  function removeChain(chain: Chain): void {
    // The other chains go on refusing a retired one only while the file says that it is.
    const kept = shape?.retired?.includes(chain) ? { retired: true } : undefined;
    const apart = chain === "Xrpl" ? [{ path: ["xrpl", "manager"], value: undefined }] : [];
    edit({ path: ["chains", chain], value: undefined }, { path: ["console", "chains", chain], value: kept }, ...apart);
    change({ typed: Object.fromEntries(Object.entries(typed).filter(([path]) => !path.includes(`chains.${chain}.`))) });
  }

  function catchUp(prefer: "ours" | "theirs"): void {
    saving.clear();
    if (versions) change({ basedOn: latest, base: mergeDeployments({ ...versions, prefer }).text, typed: {} });
  }

  function discardEdits(): void {
    setUndo({ done: "Your edits are discarded.", draft });
    saving.clear();
    discard();
  }

  function save(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    void saving.run(async () => {
      setSignedOut(false);
      const body = { text, note, basedOn: basedOn.number };
      try {
        const answer = await api<{ token: { version: number } }>("PUT", `/api/tokens/${token}/config`, body);
        setSaved({ number: answer.token.version, text });
      } catch (error) {
        // Only a conflict has anything to show. With no network or no session, a refresh would leave the page.
        if (isUserError(error) && error.refusal === "conflict") router.refresh();
        setSignedOut(isUserError(error) && error.refusal === "unauthenticated");
        throw error;
      }
      discard(draft);
      router.push(`/tokens/${token}/review`);
    });
  }

  const tools = (
    <>
      <div role="group" aria-label="View" className="flex rounded-lg bg-sunken p-0.5">
        {(["Form", "JSON"] as const).map((name) => (
          <Button
            key={name}
            size="sm"
            variant={view === name ? "secondary" : "ghost"}
            aria-pressed={view === name}
            disabled={name === "Form" && shape === null}
            onClick={() => (name === view || text === base || replace(text), setView(name))}
          >
            {name}
          </Button>
        ))}
      </div>
      <FileButton label="Load a file" onFile={load} />
      <Button icon={CloudDownload} busy={loading.busy} disabled={deployment === null} onClick={matchChains}>
        Match the chains
      </Button>
    </>
  );
  const submit = (
    <>
      <Field hideLabel label="Note" className="flex-1 basis-64">
        <Input
          name="note"
          value={note}
          onChange={({ target }) => change({ note: target.value })}
          maxLength={500}
          placeholder="What is this edit for?"
        />
      </Field>
      {isEdited && (
        <Button disabled={saving.busy} onClick={discardEdits}>
          Discard edits
        </Button>
      )}
      <Button
        type="submit"
        variant="primary"
        busy={saving.busy}
        disabled={problems.length + conflicts.length > 0 || text === basedOn.text}
      >
        Save and review
      </Button>
    </>
  );

  return (
    <>
      {earlier && draft.from !== earlier.number && (
        <Notice
          tone="warn"
          title="You have unsaved edits"
          actions={<Button onClick={discardEdits}>Discard them, and start from version {earlier.number}</Button>}
        >
          They are shown below, in place of version {earlier.number}.
        </Notice>
      )}
      <Card
        flush
        title="Intended config"
        description="Limits are in tokens a day. An inbound limit opens a route. Saving signs and sends nothing."
        actions={tools}
        footer={
          view === "Form" &&
          shape && (
            <AddChainDialog
              deployment={shape}
              onAdd={(chain, manager) => edit({ path: ["chains", chain, "manager"], value: manager })}
            />
          )
        }
      >
        <ProblemList className="m-3" title="Nothing was loaded" problems={loading.problems} />
        {undo && (
          <Notice role="status" className="m-3" actions={<Button onClick={() => change(undo.draft)}>Undo</Button>}>
            {undo.done}
          </Notice>
        )}
        {view === "Form" && shape ? (
          <div className="divide-y">
            {shape.chains.map((desired) => (
              <ChainForm
                key={desired.chain}
                {...{ desired, typed, problems }}
                chains={shape.chains.map(({ chain }) => chain)}
                startsOpen={shape.chains.length <= MOST_OPEN}
                onType={(path, value) => change({ typed: { ...typed, [path]: value } })}
                onRemove={shape.chains.length > 1 ? () => removeChain(desired.chain) : undefined}
              >
                <ClosingFields
                  {...{ desired, deployment: shape, onEdit: edit }}
                  peers={entriesOf(states[desired.chain]?.peers ?? {}).map(([peer]) => peer)}
                />
              </ChainForm>
            ))}
          </div>
        ) : (
          <div className="p-4">
            <FileText
              {...{ text, problems }}
              rows={24}
              busy={loading.busy}
              onChange={(next) => (setView("JSON"), replace(next))}
              onConvert={(limitsIn) =>
                attempt(async () => (setView("JSON"), replace(await rewrite("convert", limitsIn))))
              }
            />
          </div>
        )}
      </Card>
      <form onSubmit={save}>
        <Card
          flush
          title={`Your edits to version ${basedOn.number}`}
          description={isEdited && "Not saved yet. This browser keeps them for you until you save or discard them."}
          footer={submit}
        >
          {deployment && problems.length === 0 ? (
            <ConfigDiff
              old={old}
              states={states}
              next={deployment}
              same={text === basedOn.text ? "None yet." : "None that changes a chain."}
            />
          ) : (
            <p className="px-4 py-2.5 text-sm wrap-anywhere text-danger">
              Correct{" "}
              {problems
                .map(({ path }) => path ?? "the file")
                .slice(0, 3)
                .join(", ")}{" "}
              first.
            </p>
          )}
          {versions && <NewerVersion number={latest.number} conflicts={conflicts} onMerge={catchUp} />}
          {signedOut ? (
            <Notice
              tone="warn"
              role="alert"
              className="m-3"
              title="Your session has ended"
              actions={<LinkButton href={`/sign-in?next=/tokens/${token}/edit`}>Sign in</LinkButton>}
            >
              Nothing was saved. Your edits will be here when you have signed in again.
            </Notice>
          ) : (
            conflicts.length === 0 && <ProblemList className="m-3" problems={saving.problems} />
          )}
        </Card>
      </form>
    </>
  );
}
