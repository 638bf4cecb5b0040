"use client";

import { FlaskConical, Siren } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api, Button, ProblemList, useAction } from "@/components/kit";
import { signInWith } from "@/components/sign-in/prove-account";
import { useWallets } from "@/components/wallet";
import { DemoNote } from "./demo-note";

interface DemoBannerProps {
  standIn: boolean;
  canAttack: boolean;
  /** The signer who is signed in. */
  current: string | undefined;
}

/** Says that this is the sandbox, switches between its signers, and forges a delivery. */
export function DemoBanner({ standIn, canAttack, current }: DemoBannerProps): ReactNode {
  const { demoSigners, connectDemoSigner } = useWallets();
  const { run, busy, problems } = useAction();
  const switchTo = (label: string): Promise<boolean> => run(async () => signInWith(await connectDemoSigner(label)));
  const router = useRouter();
  const attack = async (): Promise<void> => {
    if (await run(() => api("POST", "/api/demo/attack"), { refresh: false })) router.push("/emergency");
  };

  return (
    <aside aria-label="Demo" className="border-b border-info-line bg-info-soft text-xs">
      <div className="mx-auto flex max-w-7xl flex-wrap items-center gap-x-6 gap-y-1 px-4 py-1.5 sm:px-6">
        <p className="flex flex-1 basis-80 gap-2">
          <FlaskConical aria-hidden className="mt-px size-3.5 shrink-0 text-info" />
          <span>
            <strong className="font-semibold text-info">Demo.</strong> <DemoNote standIn={standIn} />
          </span>
        </p>
        {canAttack && (
          <Button size="sm" icon={Siren} disabled={busy} onClick={attack}>
            Simulate an attack
          </Button>
        )}
        <div role="group" aria-label="Demo signer" aria-busy={busy} className="flex flex-wrap items-center gap-1">
          <span className="mr-1 text-muted">Act as</span>
          {demoSigners.map((label) => (
            <Button
              key={label}
              size="sm"
              variant={label === current ? "secondary" : "ghost"}
              aria-pressed={label === current}
              disabled={busy}
              onClick={() => switchTo(label)}
            >
              {label}
            </Button>
          ))}
        </div>
        <ProblemList problems={problems} className="w-full" />
      </div>
    </aside>
  );
}
