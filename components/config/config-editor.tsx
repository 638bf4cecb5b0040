"use client";

import { CloudDownload } from "lucide-react";
import { useRouter } from "next/navigation";
import { useEffect, useMemo, useState, type FormEvent, type ReactNode } from "react";
import { api, Button, Card, Field, Input, Notice, ProblemList, useAction } from "@/components/kit";
import type { Chain } from "@/lib/ntt/chains";
import { editDeployment, parseDeployment, type Edit, type LimitsIn } from "@/lib/ntt/file";
import { entriesOf } from "@/lib/ntt/state";
import { AddChainDialog } from "./add-chain-dialog";
import { ChainForm } from "./chain-form";
import { ConfigDiff, type States } from "./config-diff";
import { checkText, withTyped, type Typed } from "./draft";
import { FileButton } from "./file-button";
import { FileText } from "./file-text";

interface ConfigEditorProps {
  token: string;
  /** The latest version. */
  latest: { number: number; text: string };
  /** What the editor opens on, and the note that goes with it. */
  start: { text: string; note: string };
  states: States;
}

const MOST_OPEN = 4;

/** Asks before the tab closes on edits that have not been saved. */
function useLeaveWarning(unsaved: boolean): void {
  useEffect(() => {
    if (!unsaved) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [unsaved]);
}

export function ConfigEditor({ token, latest, start, states }: ConfigEditorProps): ReactNode {
  const router = useRouter();
  const [loading, saving] = [useAction(), useAction()];
  const [basedOn, setBasedOn] = useState(latest);
  const [base, setBase] = useState(start.text);
  const [typed, setTyped] = useState<Typed>({});
  const [view, setView] = useState<"Form" | "JSON">("Form");

  const decimals = useMemo(
    () => Object.fromEntries(entriesOf(states).map(([chain, { token }]) => [chain, token.decimals])),
    [states],
  );
  const old = useMemo(() => parseDeployment(basedOn.text), [basedOn]);
  const shape = useMemo(() => checkText(base).deployment, [base]);
  const text = useMemo(() => withTyped(base, typed, decimals), [base, typed, decimals]);
  const { deployment, problems } = useMemo(() => checkText(text, decimals), [text, decimals]);
  useLeaveWarning(text !== basedOn.text && !saving.busy);

  function replace(next: string): void {
    setBase(next);
    setTyped({});
    if (checkText(next).deployment === null) setView("JSON");
  }
  const load = (read: () => Promise<string>): void =>
    void loading.run(async () => replace(await read()), { refresh: false });
  const rewrite = (how: "pull" | "convert", limitsIn?: LimitsIn): void =>
    load(async () => (await api<{ text: string }>("POST", `/api/files/${how}`, { text, limitsIn })).text);
  const edit = (...edits: Edit[]): void => setBase(editDeployment(base, edits));

  function removeChain(chain: Chain): void {
    edit({ path: ["chains", chain], value: undefined }, { path: ["console", "chains", chain], value: undefined });
    setTyped(Object.fromEntries(Object.entries(typed).filter(([path]) => !path.includes(`chains.${chain}.`))));
  }

  async function save(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const body = { text, note: new FormData(event.currentTarget).get("note"), basedOn: basedOn.number };
    await saving
      .run(async () => {
        await api("PUT", `/api/tokens/${token}/config`, body);
        router.push(`/tokens/${token}/review`);
      })
      .then((saved) => saved || router.refresh());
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
            onClick={() => (name === view || replace(text), setView(name))}
          >
            {name}
          </Button>
        ))}
      </div>
      <FileButton label="Load a file" onFile={load} />
      <Button icon={CloudDownload} busy={loading.busy} disabled={deployment === null} onClick={() => rewrite("pull")}>
        Match the chains
      </Button>
    </>
  );
  const submit = (
    <>
      <Field hideLabel label="Note" className="flex-1 basis-64">
        <Input name="note" defaultValue={start.note} maxLength={500} placeholder="What is this edit for?" />
      </Field>
      <Button
        type="submit"
        variant="primary"
        busy={saving.busy}
        disabled={problems.length > 0 || text === basedOn.text}
      >
        Save and review
      </Button>
    </>
  );

  return (
    <>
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
        {view === "Form" && shape ? (
          <div className="divide-y">
            {shape.chains.map((desired) => (
              <ChainForm
                key={desired.chain}
                {...{ desired, typed, problems }}
                chains={shape.chains.map(({ chain }) => chain)}
                startsOpen={shape.chains.length <= MOST_OPEN}
                onType={(path, value) => setTyped({ ...typed, [path]: value })}
                onRemove={shape.chains.length > 1 ? () => removeChain(desired.chain) : undefined}
              />
            ))}
          </div>
        ) : (
          <div className="p-4">
            <FileText
              {...{ text, problems }}
              rows={24}
              busy={loading.busy}
              onChange={replace}
              onConvert={(limitsIn) => rewrite("convert", limitsIn)}
            />
          </div>
        )}
      </Card>
      <form onSubmit={save}>
        <Card flush title={`Your edits to version ${basedOn.number}`} footer={submit}>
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
          {latest.number === basedOn.number ? (
            <ProblemList className="m-3" problems={saving.problems} />
          ) : (
            <Notice
              tone="warn"
              role="alert"
              className="m-3"
              title={`Version ${latest.number} was saved meanwhile`}
              actions={<Button onClick={() => (saving.clear(), setBasedOn(latest))}>Compare with it</Button>}
            >
              Your edits are still here. Compare them with it before you save, so that you undo nothing by accident.
            </Notice>
          )}
        </Card>
      </form>
    </>
  );
}
