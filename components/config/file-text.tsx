"use client";

import type { ReactNode } from "react";
import { Button, Field, Notice, ProblemList, Textarea } from "@/components/kit";
import type { LimitsIn } from "@/lib/ntt/file";
import type { Problem } from "@/lib/ntt/problem";

interface FileTextProps {
  text: string;
  rows: number;
  problems: Problem[];
  busy: boolean;
  onChange(text: string): void;
  /** Rewrites the limits that have no dot, taking them to be in this unit. */
  onConvert(limitsIn: LimitsIn): void;
}

const CLI_ADVICE = /\s*Add \.0 for tokens.*--limits-in.*$/;

/** A `deployment.json` as text, with what is wrong in it. */
export function FileText({ text, rows, problems, busy, onChange, onConvert }: FileTextProps): ReactNode {
  const units = (
    <>
      <Button disabled={busy} onClick={() => onConvert("tokens")}>
        They are tokens
      </Button>
      <Button disabled={busy} onClick={() => onConvert("base-units")}>
        They are base units
      </Button>
    </>
  );
  return (
    <div className="space-y-3">
      <Field hideLabel label="deployment.json">
        <Textarea
          mono
          wrap="off"
          rows={rows}
          value={text}
          placeholder={'{ "network": "Mainnet", "chains": { "Base": { "manager": "0x…" } } }'}
          onChange={(event) => onChange(event.target.value)}
        />
      </Field>
      <ProblemList
        problems={problems.map((problem) => ({ ...problem, message: problem.message.replace(CLI_ADVICE, "") }))}
      />
      {problems.some(({ message }) => CLI_ADVICE.test(message)) && (
        <Notice tone="warn" actions={units}>
          Which unit are the limits with no dot in? They will be rewritten here, for you to check.
        </Notice>
      )}
    </div>
  );
}
