import { Circle, CircleCheck, CircleDot, Info, OctagonAlert, TriangleAlert, type LucideIcon } from "lucide-react";

export type Tone = "neutral" | "accent" | "info" | "ok" | "warn" | "danger";

/** Each tone has a shape as well as a colour. */
export const tones: Record<Tone, { icon: LucideIcon; text: string; fill: string }> = {
  neutral: { icon: Circle, text: "text-muted", fill: "border-line bg-sunken" },
  accent: { icon: CircleDot, text: "text-accent", fill: "border-accent-line bg-accent-soft" },
  info: { icon: Info, text: "text-info", fill: "border-info-line bg-info-soft" },
  ok: { icon: CircleCheck, text: "text-ok", fill: "border-ok-line bg-ok-soft" },
  warn: { icon: TriangleAlert, text: "text-warn", fill: "border-warn-line bg-warn-soft" },
  danger: { icon: OctagonAlert, text: "text-danger", fill: "border-danger-line bg-danger-soft" },
};
