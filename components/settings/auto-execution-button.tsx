"use client";

import type { ReactNode } from "react";
import { api, FormDialog } from "@/components/kit";

interface AutoExecutionButtonProps {
  token: { slug: string; name: string };
  enabled: boolean;
}

export function AutoExecutionButton({ token: { slug, name }, enabled }: AutoExecutionButtonProps): ReactNode {
  const verb = enabled ? "Turn off" : "Turn on";
  return (
    <FormDialog
      trigger={{ size: "sm", children: verb, "aria-label": `${verb} automatic execution for ${name}` }}
      title={`${verb} automatic execution for ${name}?`}
      description={
        enabled
          ? "Signed legs will wait for someone to execute them. A transaction that was already sent may still land."
          : "A proposal will take effect within seconds of its last signature. That includes any that are fully signed now."
      }
      submitLabel={verb}
      submit={() => api("PUT", `/api/tokens/${slug}/auto-execution`, { enabled: !enabled })}
    />
  );
}
