"use client";

import { Send } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/kit/api";
import { Button } from "@/components/kit/button";
import { useAction } from "@/components/kit/use-action";

/** The outcome shows in the channel's own row, and in the list of deliveries. */
export function TestChannelButton({ id, name }: { id: string; name: string }): ReactNode {
  const router = useRouter();
  const { run, busy, problems } = useAction();
  const test = (): Promise<unknown> => api("POST", `/api/alert-channels/${id}/test`).finally(() => router.refresh());
  return (
    <>
      <span role="alert" className="sr-only">
        {problems.map(({ message }) => message).join(" ")}
      </span>
      <Button size="sm" icon={Send} busy={busy} aria-label={`Test ${name}`} onClick={() => run(test)}>
        Test
      </Button>
    </>
  );
}
