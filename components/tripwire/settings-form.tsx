"use client";

import { useState, type FormEvent, type ReactNode } from "react";
import { api, Button, Card, Checkbox, Field, Input, ProblemList, Select, useAction } from "@/components/kit";
import { ACTIONS, FURTHER_RULES, mayPause, RULES, type Action } from "@/lib/ntt/tripwire/settings";
import type { TripwireView } from "@/lib/tripwire/view";
import { Costs, Gaps } from "./pause-preview";
import { ACTION_WORDS, MODE_HINTS } from "./words";

const INFLOW = { percent: "Percent of the limit", minutes: "Within minutes" };

/** The settings, with what choosing to pause would cost and miss, shown before they are saved. */
export function SettingsForm({
  token,
  view,
  canEdit,
}: {
  token: string;
  view: TripwireView;
  canEdit: boolean;
}): ReactNode {
  const { run, busy, problems, clear } = useAction();
  // Only what this person has touched, so that saving does not undo another admin's edit of the rest.
  const [mode, setMode] = useState<Action>();
  const [rules, setRules] = useState<Partial<TripwireView["rules"]>>({});
  const [inflow, setInflow] = useState<Partial<Record<keyof typeof INFLOW, string>>>({});
  const shown = { ...view, mode: mode ?? view.mode, rules: { ...view.rules, ...rules } };
  const isEdited = mode !== undefined || Object.keys({ ...rules, ...inflow }).length > 0;
  const isLocked = !canEdit || busy;
  const errorAt = (path: string): string | undefined => problems.find((problem) => problem.path === path)?.message;

  function reset(): void {
    setMode(undefined);
    setRules({});
    setInflow({});
    clear();
  }

  async function save(event: FormEvent): Promise<void> {
    event.preventDefault();
    const numbers = Object.fromEntries(Object.entries(inflow).map(([name, text]) => [name, Number(text)]));
    if (await run(() => api("PUT", `/api/tokens/${token}/tripwire`, { mode: shown.mode, rules, inflow: numbers })))
      reset();
  }

  const buttons = (
    <>
      <Button disabled={!isEdited || busy} onClick={reset}>
        Discard
      </Button>
      <Button type="submit" variant="primary" disabled={!isEdited} busy={busy}>
        Save
      </Button>
    </>
  );
  return (
    <form onSubmit={save} noValidate>
      <Card
        title="Settings"
        description={canEdit ? undefined : "An admin can change these."}
        footer={canEdit && buttons}
      >
        <div className="grid gap-6 lg:grid-cols-2">
          <div className="space-y-4">
            <fieldset className="space-y-1">
              <legend className="pb-1 text-sm font-semibold">Mode</legend>
              {ACTIONS.map((action) => (
                <Checkbox
                  key={action}
                  {...{ type: "radio", name: "mode", value: action, disabled: isLocked }}
                  label={ACTION_WORDS[action]}
                  hint={MODE_HINTS[action]}
                  checked={shown.mode === action}
                  onChange={() => setMode(action)}
                />
              ))}
            </fieldset>
            {mayPause(shown) && <Costs chains={view.chains} />}
          </div>
          <fieldset className="space-y-3" disabled={isLocked || shown.mode === "off"}>
            <legend className="pb-1 text-sm font-semibold">Further rules</legend>
            {FURTHER_RULES.map((rule) => (
              <Field key={rule} label={RULES[rule].title}>
                <Select
                  value={shown.rules[rule]}
                  onChange={({ target }) => setRules({ ...rules, [rule]: target.value })}
                >
                  {ACTIONS.map((action) => (
                    <option key={action} value={action}>
                      {ACTION_WORDS[action]}
                    </option>
                  ))}
                </Select>
              </Field>
            ))}
            <div className="grid grid-cols-2 gap-3">
              {(["percent", "minutes"] as const).map((name) => (
                <Field key={name} label={INFLOW[name]} error={errorAt(`inflow.${name}`)}>
                  <Input
                    inputMode="numeric"
                    value={inflow[name] ?? view.inflow[name]}
                    onChange={({ target }) => setInflow({ ...inflow, [name]: target.value })}
                  />
                </Field>
              ))}
            </div>
          </fieldset>
        </div>
        <div className="mt-4 space-y-3 empty:hidden">
          {mayPause(shown) && <Gaps gaps={view.gaps} />}
          <ProblemList problems={problems.filter(({ path }) => !path?.startsWith("inflow."))} />
        </div>
      </Card>
    </form>
  );
}
