import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { ImportForm } from "@/components/config/import-form";
import { PageHeader } from "@/components/kit";
import { can } from "@/lib/auth";
import { listEndpoints } from "@/lib/tokens";

export const metadata: Metadata = { title: "Add a token" };

export default async function NewTokenPage(): Promise<ReactNode> {
  const caller = await requireCaller("proposer");
  const endpoints = can(caller, "admin") ? await listEndpoints(application().db) : null;
  return (
    <>
      <PageHeader
        back={{ href: "/", label: "Overview" }}
        title="Add a token"
        description="The console reads its chains, and compares them with the file. Nothing is signed or sent."
      />
      <ImportForm stored={endpoints?.map(({ network, chain }) => ({ network, chain })) ?? null} />
    </>
  );
}
