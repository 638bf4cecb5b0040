"use client";

import { RotateCw } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/kit/button";
import { PageHeader } from "@/components/kit/page-header";

export interface FailureProps {
  error: Error & { digest?: string };
}

/** What every error boundary shows. It never prints the error itself, which could hold an RPC URL. */
export function Failure({ error }: FailureProps): ReactNode {
  return (
    <div role="alert" className="space-y-4">
      <PageHeader
        title="This page could not be shown"
        description="Try again. If it keeps failing, check the console’s log and its database. The emergency pause works without the database."
      />
      {error.digest && (
        <p className="text-sm text-muted">
          Search the log for <code className="text-ink">{error.digest}</code>
        </p>
      )}
      <Button variant="primary" icon={RotateCw} onClick={() => location.reload()}>
        Try again
      </Button>
    </div>
  );
}
