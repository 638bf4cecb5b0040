import type { ReactNode } from "react";
import { requireCaller } from "@/app/_lib/session";
import { PageHeader, Tabs } from "@/components/kit";
import { can, type Role } from "@/lib/auth";

/** `role` only hides a tab. Each page checks for itself. */
const tabs: { href: string; label: string; role: Role }[] = [
  { href: "/settings", label: "Profile", role: "viewer" },
  { href: "/settings/members", label: "Members", role: "viewer" },
  { href: "/settings/labels", label: "Address labels", role: "viewer" },
  { href: "/settings/rpc", label: "RPC endpoints", role: "admin" },
  { href: "/settings/alerts", label: "Alerts", role: "admin" },
  { href: "/settings/safe-service", label: "Safe service", role: "admin" },
  { href: "/settings/execution", label: "Execution", role: "admin" },
  { href: "/settings/api-tokens", label: "API tokens", role: "admin" },
];

export default async function SettingsLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const caller = await requireCaller();
  return (
    <>
      <div className="space-y-2">
        <PageHeader title="Settings" />
        <Tabs label="Settings" tabs={tabs.filter(({ role }) => can(caller, role))} />
      </div>
      {children}
    </>
  );
}
