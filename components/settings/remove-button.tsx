"use client";

import { Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { api, FormDialog } from "@/components/kit";

interface RemoveButtonProps {
  /** The API path to DELETE. */
  path: string;
  verb?: string;
  what: string;
  /** What follows from it. */
  children: ReactNode;
}

export function RemoveButton({ path, verb = "Remove", what, children }: RemoveButtonProps): ReactNode {
  return (
    <FormDialog
      danger
      trigger={{ variant: "ghost", size: "sm", icon: Trash2, "aria-label": `${verb} ${what}`, title: verb }}
      title={`${verb} ${what}?`}
      description={children}
      submitLabel={verb}
      submit={() => api("DELETE", path)}
    />
  );
}
