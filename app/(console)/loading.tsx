import type { ReactNode } from "react";

export default function Loading(): ReactNode {
  return (
    <div role="status" className="animate-pulse space-y-6">
      <span className="sr-only">Loading</span>
      <div className="h-8 w-48 rounded-md bg-line" />
      <div className="h-28 rounded-lg border bg-surface" />
      <div className="h-56 rounded-lg border bg-surface" />
    </div>
  );
}
