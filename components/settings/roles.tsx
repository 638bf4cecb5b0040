import { ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/kit";
import type { Role } from "@/lib/auth/caller";

export const roleLabels: Record<Role, string> = {
  viewer: "Viewer",
  proposer: "Proposer",
  responder: "Responder",
  admin: "Admin",
};

export const roleHints: Record<Role, string> = {
  viewer: "Sees tokens, proposals and the audit log.",
  proposer: "Edits the intended config, and opens proposals.",
  responder: "Can pause every chain in an emergency.",
  admin: "Does all that other roles do, and manages members and settings.",
};

export function RoleBadge({ role }: { role: Role }): ReactNode {
  return <Badge {...(role === "admin" && { tone: "accent", icon: ShieldCheck })}>{roleLabels[role]}</Badge>;
}
