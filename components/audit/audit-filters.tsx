import Form from "next/form";
import type { ReactNode } from "react";
import { Button, Field, Input, LinkButton, Select } from "@/components/kit";

/** Each option is a value and its label. */
export type FilterChoices = Record<"token" | "chain" | "actor" | "kind", [string, string][]>;

const selects = [
  { name: "token", label: "Token", any: "All tokens" },
  { name: "chain", label: "Chain", any: "All chains" },
  { name: "actor", label: "Who", any: "Anyone" },
  { name: "kind", label: "Kind", any: "All kinds" },
] as const;

/** A plain GET form, so that every view of the log has a URL to share. */
export function AuditFilters({
  values,
  choices,
}: {
  values: Record<string, string>;
  choices: FilterChoices;
}): ReactNode {
  return (
    <Form
      action="/audit"
      role="search"
      aria-label="Filter the audit log"
      className="grid grid-cols-2 items-end gap-3 sm:grid-cols-4 lg:grid-cols-[repeat(6,minmax(0,1fr))_auto]"
    >
      {selects.map(({ name, label, any }) => {
        const value = values[name];
        return (
          <Field key={name} label={label}>
            <Select name={name} defaultValue={value}>
              <option value="">{any}</option>
              {value && !choices[name].some(([known]) => known === value) && <option>{value}</option>}
              {choices[name].map(([option, text]) => (
                <option key={option} value={option}>
                  {text}
                </option>
              ))}
            </Select>
          </Field>
        );
      })}
      <Field label="From">
        <Input type="date" name="from" defaultValue={values.from} />
      </Field>
      <Field label="To">
        <Input type="date" name="to" defaultValue={values.to} />
      </Field>
      {values.proposal && <input type="hidden" name="proposal" value={values.proposal} />}
      <div className="flex gap-2">
        <Button type="submit">Filter</Button>
        {Object.keys(values).length > 0 && (
          <LinkButton href="/audit" variant="ghost">
            Clear
          </LinkButton>
        )}
      </div>
    </Form>
  );
}
