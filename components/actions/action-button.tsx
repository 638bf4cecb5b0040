"use client";

import type { ReactNode } from "react";
import type { ActionInput } from "@/lib/actions/action";
import { ActionDialog } from "./action-dialog";

interface ActionButtonProps {
  token: string;
  action: ActionInput;
  label: string;
  title: string;
  reason?: string;
}

/** An action that needs no form: pressing it opens the preview. */
export function ActionButton({ action, label, ...dialog }: ActionButtonProps): ReactNode {
  return <ActionDialog {...dialog} trigger={{ children: label }} toAction={() => action} />;
}
