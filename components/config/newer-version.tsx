import type { ReactNode } from "react";
import { Button, Notice } from "@/components/kit";
import type { Difference } from "@/lib/ntt/file";

interface NewerVersionProps {
  number: number;
  conflicts: Difference[];
  /** Brings the version's edits into the draft. Each field in conflict gets the value of one side. */
  onMerge(prefer: "ours" | "theirs"): void;
}

/** Says that a version was saved since the draft began, and where the two disagree. */
export function NewerVersion({ number, conflicts, onMerge }: NewerVersionProps): ReactNode {
  const title = `Version ${number} was saved meanwhile`;
  if (conflicts.length === 0) {
    const show = <Button onClick={() => onMerge("ours")}>Show its values here</Button>;
    return (
      <Notice role="status" className="m-3" title={title} actions={show}>
        None of its edits conflicts with yours. Saving keeps both.
      </Notice>
    );
  }
  const choices = (
    <>
      <Button onClick={() => onMerge("ours")}>Keep mine</Button>
      <Button onClick={() => onMerge("theirs")}>Use theirs</Button>
    </>
  );
  return (
    <Notice tone="warn" role="alert" className="m-3" title={title} actions={choices}>
      <p>
        You both changed {conflicts.length === 1 ? "this field" : "these fields"}. Choose, then save. All other edits of
        both are kept.
      </p>
      <ul aria-label="Conflicts" className="mt-1 space-y-1">
        {conflicts.map(({ path, ours, theirs }) => (
          <li key={path}>
            <code className="font-medium">{path}</code>: yours is <strong>{ours}</strong>, theirs is{" "}
            <strong>{theirs}</strong>
          </li>
        ))}
      </ul>
    </Notice>
  );
}
