import { Pencil, Plus } from "lucide-react";
import type { ComponentProps } from "react";
import { type Button } from "@/components/kit";

type Trigger = ComponentProps<typeof Button>;

export const addTrigger = (label: string): Trigger => ({ variant: "primary", icon: Plus, children: label });

export const editTrigger = (label: string): Trigger => ({
  variant: "ghost",
  size: "sm",
  icon: Pencil,
  "aria-label": label,
  title: label,
});

export function textOf(form: FormData, name: string): string {
  return `${form.get(name) ?? ""}`.trim();
}
