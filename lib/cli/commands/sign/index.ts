import { chainAccess } from "@/lib/cli/chain-access";
import { consoleClient } from "@/lib/cli/console-client";
import { loadDeployment, loadOverrides } from "@/lib/cli/files";
import { oneLine } from "@/lib/cli/output/render";
import { counted, type ExitCode, type Report } from "@/lib/cli/output/report";
import { ask } from "@/lib/cli/prompt";
import type { ChainAccess } from "@/lib/imports/decode";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf } from "@/lib/ntt/state";
import { withActors } from "@/lib/owners";
import { nameOf } from "@/lib/proposals/leg-names";
import { mayExecute, planExecution, signingAction } from "@/lib/proposals/order";
import type { Leg } from "@/lib/proposals/types";
import { advance, latest, type Done, type Goal, type Sitting } from "./act";
import { checkProposal, isCritical, type Checked } from "./check";
import { report, standing, stopped, verdict } from "./ending";
import { openKeys } from "./keys";
import { Refused } from "./refusal";
import { accountFor, byKey, type Run, type SignOptions } from "./run";
import { startSession, type Session } from "./session";
import { legToJson, renderProposal } from "./show";

const tell = (line: string): void => void process.stderr.write(`${oneLine(line)}\n`);

async function signersOf({ deployment, read }: ChainAccess): Promise<Address[]> {
  const readings = await read(deployment.chains.map(({ chain }) => chain));
  return entriesOf(readings).flatMap(([, reading]) =>
    reading.read === "ok" ? withActors(reading.state.controllers, Object.keys(reading.state.controllers)) : [],
  );
}

async function confirm(
  { yes, execute }: SignOptions,
  { signs, executes }: { signs: number; executes: number },
): Promise<void> {
  if (yes) return;
  const then = execute ? ", then execute those that are ready" : "";
  const question = signs > 0 ? `Sign ${counted(signs, "leg")}${then}` : `Execute ${counted(executes, "leg")}`;
  const otherwise =
    "There is no terminal to ask for confirmation, so nothing was signed. Add --yes to go on without it.";
  if (!/^y(es)?$/i.test((await ask(`${question}? [y/N] `, { otherwise })).trim())) throw new UserError("Cancelled.");
}

async function take(run: Run, sitting: Sitting, goal: Goal, legs: Leg[]): Promise<void> {
  for (const leg of legs) {
    const account = accountFor(run, leg);
    if (account === undefined) continue;
    run.at = leg;
    const name = nameOf(run.shown?.legs ?? [], leg);
    tell(`${goal === "sign" ? "Signing" : "Executing"} ${name}…`);
    function onDone(done: Done): void {
      run.done.push(done);
      if (done.transactionId !== null) tell(`Confirmed in ${done.transactionId}.`);
    }
    await advance(sitting, sitting.shown.find(({ id }) => id === leg.id) ?? leg, { goal, account, onDone });
  }
  run.at = undefined;
}

async function signProposal(run: Run, session: Session): Promise<Partial<Report>> {
  const { options, access } = run;
  const unattended = options.yes ?? false;
  await session.refresh();
  const proposal = await session.proposal();
  const shown = await checkProposal(access, proposal, { unattended });
  const refusals = shown.findings.filter(isCritical);
  const preview = (): string => renderProposal(proposal, shown, refusals.length > 0 ? [] : shown.findings);
  if (!options.json) process.stdout.write(preview());
  else if (!unattended) process.stderr.write(preview());
  run.shown = shown;
  if (refusals.length > 0) throw new Refused(shown.findings);

  const sitting = { access, session, readings: shown.readings, shown: shown.decoded };
  const wasShown = ({ id }: Leg): boolean => shown.decoded.some((leg) => leg.id === id);
  const executionOf = ({ legs, outcome }: Checked): ReturnType<typeof planExecution> =>
    planExecution(legs, outcome, (leg) => wasShown(leg) && byKey(run, mayExecute)(leg));
  async function lookAgain(): Promise<Checked> {
    const checked = await checkProposal(access, await latest(sitting), { unattended });
    if (checked.findings.some(isCritical)) throw new Refused(checked.findings);
    return checked;
  }

  let now = shown;
  const toSign = shown.decoded.filter(byKey(run, signingAction));
  const executes = options.execute ? executionOf(shown).order.length : 0;
  if (toSign.length + executes > 0) await confirm(options, { signs: toSign.length, executes });
  if (toSign.length > 0) {
    await take(run, sitting, "sign", toSign);
    now = await lookAgain();
  }
  // A plan that was made before a long wait at the prompt may no longer be safe.
  if (toSign.length === 0 && executes > 0 && !unattended) now = await lookAgain();
  // Executing one leg can make another ready, as a nested Safe's approval does.
  const tried = new Set<number>();
  while (options.execute && toSign.length + executes > 0) {
    const { order } = executionOf(now);
    if (order.every(({ id }) => tried.has(id))) break;
    for (const { id } of order) tried.add(id);
    await take(run, sitting, "execute", order);
    now = await lookAgain();
  }

  const { held } = executionOf(now);
  const lines = now.legs.map((leg) => {
    const reason = held.find((one) => one.leg.id === leg.id)?.reason;
    return oneLine(`${nameOf(now.legs, leg)}: ${standing(run, leg, reason)}`.replace(/\.?$/, "."));
  });
  if (!options.json) process.stdout.write(`${lines.join("\n")}\n\n`);
  return {
    ...verdict(run, now),
    readings: now.readings,
    extra: { legs: now.legs.map((leg) => ({ ...legToJson(shown, leg), status: leg.status })) },
  };
}

/** Verifies a console's proposal against the signer's own file and endpoints, and then signs it. Safe to repeat. */
export async function sign(file: string, options: SignOptions): Promise<ExitCode> {
  const access = chainAccess(loadDeployment(file, options), loadOverrides(file, options));
  const client = consoleClient(options.server, "session");
  const closers: (() => Promise<unknown>)[] = [];
  const run: Run = { options, access, accounts: [], done: [] };
  try {
    const atEnd = (close: () => Promise<unknown>): void => void closers.push(close);
    const accounts = await openKeys(options, {
      connectTo: access.connectTo,
      tell,
      signers: () => signersOf(access),
      atEnd,
    });
    run.accounts = accounts;
    const session = await startSession(client, accounts[0], options.proposal);
    atEnd(session.end);
    return report(run, await signProposal(run, session));
  } catch (error) {
    return report(run, stopped(run, error));
  } finally {
    await Promise.allSettled(closers.map((close) => close()));
  }
}
