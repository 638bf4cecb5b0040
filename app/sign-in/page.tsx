import { FlaskConical, KeyRound } from "lucide-react";
import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { currentCaller } from "@/app/_lib/session";
import { Disclosure, Notice, PageHeader } from "@/components/kit";
import { BarePage } from "@/components/shell/bare-page";
import { DemoNote } from "@/components/shell/demo-note";
import { nextPath } from "@/components/sign-in/next-path";
import { SignInForm } from "@/components/sign-in/sign-in-form";
import { WalletProvider } from "@/components/wallet";
import { countAdmins } from "@/lib/auth/members";
import { isLiveSetupLink } from "@/lib/auth/setup-link";
import { within } from "@/lib/runtime/clock";
import { demoInfo } from "@/lib/runtime/demo";

export const metadata: Metadata = { title: "Sign in" };

/** A responder can sign in without the database, so the page does not wait long for it. */
const PATIENCE_MS = 1000;

const briefly = <T,>(work: Promise<T>): Promise<T | undefined> => within(PATIENCE_MS, work).catch(() => undefined);

async function loadSetup(setup: string | undefined): Promise<{ isLive: boolean; admins: number }> {
  const { db } = application();
  return { isLive: await isLiveSetupLink(db, setup), admins: await countAdmins(db) };
}

async function SetupNotice({ setup }: { setup: string | undefined }): Promise<ReactNode> {
  const state = await briefly(loadSetup(setup));
  if (state === undefined) {
    return (
      <Notice tone="warn" title="The database is not answering">
        A responder can still sign in and pause. Anyone else should try again in a moment.
      </Notice>
    );
  }
  if (state.isLive) {
    return (
      <Notice tone="accent" icon={KeyRound} title="Set up this console">
        The wallet that you sign in with becomes the first admin. This link works once.
      </Notice>
    );
  }
  if (state.admins === 0) {
    return (
      <Notice
        tone="warn"
        title={setup === undefined ? "This console has no admin yet" : "This setup link does not work"}
      >
        Open the whole setup link that the console printed when it started. A link lasts a day: restart the console for
        a new one.
      </Notice>
    );
  }
  if (setup === undefined) return null;
  return (
    <Notice title="This console is already set up">
      Members can sign in as usual. Otherwise, ask an admin to add you.
    </Notice>
  );
}

export default async function SignInPage({ searchParams }: RouteProps): Promise<ReactNode> {
  const query = await searchParams;
  const [setup, wanted] = [query.setup, query.next].map((value) => (Array.isArray(value) ? value[0] : value));
  const next = nextPath(wanted);
  if (setup === undefined && (await briefly(currentCaller()))) redirect(next);
  const demo = demoInfo();

  return (
    <BarePage>
      <PageHeader title="Sign in" description="Review, sign and pause your NTT deployments." />
      {demo && (
        <Notice icon={FlaskConical} title="Demo">
          <DemoNote standIn={demo.standIn !== null} />
        </Notice>
      )}
      <SetupNotice setup={setup} />
      <WalletProvider demo={demo}>
        <SignInForm next={next} setup={setup} />
      </WalletProvider>
      <div className="space-y-1 text-sm text-muted">
        <Disclosure summary="No wallet in this browser?">
          <p className="pb-2 pl-4.5">
            Install an EVM or Solana wallet extension, then reload. On a phone, open this address in your wallet app’s
            own browser.
          </p>
        </Disclosure>
        <Disclosure summary="Not a member yet?">
          <p className="pb-2 pl-4.5">
            Signers of a Safe or Squads multisig that this console manages get in by signing in. Anyone else sends their
            address to an admin, who adds it under Settings, Members.
          </p>
        </Disclosure>
      </div>
    </BarePage>
  );
}
