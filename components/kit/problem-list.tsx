import type { ReactNode } from "react";
import type { Problem } from "@/lib/ntt/problem";
import { Notice } from "./notice";

interface ProblemListProps {
  problems: readonly Problem[];
  title?: string;
  className?: string;
}

/** Announces what went wrong. It renders nothing when nothing did. */
export function ProblemList({ problems, title, className }: ProblemListProps): ReactNode {
  if (problems.length === 0) return null;
  return (
    <Notice tone="danger" role="alert" title={title} className={className}>
      <ul className="space-y-1 whitespace-pre-line">
        {problems.map(({ path, message }, index) => (
          <li key={index}>
            {path && <code className="font-medium">{path}: </code>}
            {message}
          </li>
        ))}
      </ul>
    </Notice>
  );
}
