export type { Controller } from "@/lib/authorities";
export type { SafeController } from "@/lib/authorities/safe/kind";
export type { SquadsController, SquadsMember } from "@/lib/authorities/squads/kind";
