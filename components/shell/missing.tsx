import type { ReactNode } from "react";
import { LinkButton } from "@/components/kit/button";
import { PageHeader } from "@/components/kit/page-header";

export function Missing(): ReactNode {
  return (
    <div className="space-y-4">
      <PageHeader
        title="Page not found"
        description="Nothing is at this address. Check the link, or start from the overview."
      />
      <LinkButton href="/" variant="primary">
        Go to the overview
      </LinkButton>
    </div>
  );
}
