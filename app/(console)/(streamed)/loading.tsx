import type { ReactNode } from "react";

/**
 * Pages that redirect stay out of this folder. Below a loading state a redirect becomes a meta refresh, which can
 * reload the page a second later, under whatever the user has opened.
 */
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
