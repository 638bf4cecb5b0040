import type { Controller } from "@/lib/authorities";

export type { Controller };

type Of<Kind> = Extract<Controller, { kind: Kind }>;
export type SafeController = Of<"safe">;
export type SquadsController = Of<"squads">;
