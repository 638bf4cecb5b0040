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
import { leftUnarmed } from "@/lib/owners/safe/arming/unarmed";
import { nameOf } from "@/lib/proposals/leg-names";
import { mayExecute, planExecution, signingAction } from "@/lib/proposals/order";
import type { Leg } from "@/lib/proposals/types";
import { advance, latest, type Done, type Goal, type Sitting } from "./act";
import { checkProposal, isCritical, type Checked } from "./check";
import { report, standing, stopped, verdict } from "./ending";
import { openKeys, type Account } from "./keys";
import { nextPauses, pauseStanding, signPause, waitsFor, type NextPause } from "./pauses";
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

async function agrees(question: string): Promise<boolean> {
  const otherwise =
    "There is no terminal to ask for confirmation, so nothing was signed. Add --yes to go on without it.";
  return /^y(es)?$/i.test((await ask(`${question}? [y/N] `, { otherwise })).trim());
}

async function confirm(
  { yes, execute }: SignOptions,
  { signs, pauses, executes }: { signs: number; pauses: number; executes: number },
): Promise<void> {
  if (yes) return;
  const signing = [signs > 0 && counted(signs, "leg"), pauses > 0 && counted(pauses, "armed pause")].filter(Boolean);
  const then = execute ? ", then execute the legs that are ready" : "";
  const question = signing.length > 0 ? `Sign ${signing.join(" and ")}${then}` : `Execute ${counted(executes, "leg")}`;
  if (!(await agrees(question))) throw new UserError("Cancelled.");
}

/** The account that is to sign a pause in this run, if any is. */
function armerOf(run: Run, pause: NextPause): Account | undefined {
  const account = accountFor(run, pause);
  return account && pause.token !== null && waitsFor(pause, account.address) ? account : undefined;
}

async function arm(run: Run, session: Session, pauses: NextPause[]): Promise<void> {
  for (const pause of pauses) {
    const account = armerOf(run, pause);
    if (account === undefined) continue;
    tell(`Signing the next armed pause on ${pause.chain}…`);
    await signPause(session, pause, account);
    run.armed.push(pause.chain);
  }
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
  let advice = await session.advice();
  const shown = await checkProposal(access, proposal, { unattended, advice });
  const refusals = shown.findings.filter(isCritical);
  const toArm = refusals.length > 0 ? [] : nextPauses(shown, advice).filter((pause) => armerOf(run, pause));
  const preview = (): string =>
    renderProposal(proposal, shown, { pauses: toArm, findings: refusals.length > 0 ? [] : shown.findings });
  if (!options.json) process.stdout.write(preview());
  else if (!unattended) process.stderr.write(preview());
  run.shown = shown;
  if (refusals.length > 0) throw new Refused(shown.findings);

  const sitting = { access, session, readings: shown.readings, shown: shown.decoded };
  const wasShown = ({ id }: Leg): boolean =>
    shown.decoded.some((leg) => leg.id === id && leg.progress.error === undefined);
  const executionOf = ({ legs, outcome }: Checked): ReturnType<typeof planExecution> =>
    planExecution(legs, outcome, (leg) => wasShown(leg) && byKey(run, mayExecute)(leg));
  async function lookAgain(): Promise<Checked> {
    advice = await session.advice();
    const checked = await checkProposal(access, await latest(sitting), { unattended, advice });
    if (checked.findings.some(isCritical)) throw new Refused(checked.findings);
    return checked;
  }

  let now = shown;
  const toSign = shown.decoded.filter(byKey(run, signingAction));
  const executes = options.execute ? executionOf(shown).order.length : 0;
  const signs = toSign.length + toArm.length;
  if (signs + executes > 0) await confirm(options, { signs: toSign.length, pauses: toArm.length, executes });
  // Pauses go first: the last signature of a leg lets anyone execute it.
  await arm(run, session, toArm);
  await take(run, sitting, "sign", toSign);
  // A plan that was made before a long wait at the prompt may no longer be safe, either.
  if (signs > 0 || (executes > 0 && !unattended)) now = await lookAgain();
  // Executing one leg can make another ready, as a nested Safe's approval does.
  const tried = new Set<number>();
  let withheld: string | undefined;
  while (options.execute && signs + executes > 0) {
    const { order } = executionOf(now);
    if (order.every(({ id }) => tried.has(id))) break;
    const unarmed = leftUnarmed(nextPauses(now, advice), order);
    const warning = `Executing now leaves ${unarmed} with no armed pause.`;
    if (unarmed && (unattended || !(await agrees(`${warning} Execute all the same`)))) {
      withheld = `${warning} Have the next pause signed first${unattended ? ", or confirm it without --yes" : ""}.`;
      break;
    }
    for (const { id } of order) tried.add(id);
    await take(run, sitting, "execute", order);
    now = await lookAgain();
  }

  const { held } = executionOf(now);
  const lines = now.legs.map((leg) => {
    const reason = held.find((one) => one.leg.id === leg.id)?.reason;
    return oneLine(`${nameOf(now.legs, leg)}: ${standing(run, leg, reason)}`.replace(/\.?$/, "."));
  });
  lines.push(...nextPauses(now, advice).map(pauseStanding));
  if (!options.json) process.stdout.write(`${lines.join("\n")}\n\n`);
  return {
    ...verdict(run, now),
    ...(withheld && { failed: true, summary: withheld }),
    readings: now.readings,
    extra: { legs: now.legs.map((leg) => ({ ...legToJson(shown, leg), status: leg.status })) },
  };
}

/** Verifies a console's proposal against the signer's own file and endpoints, and then signs it. Safe to repeat. */
export async function sign(file: string, options: SignOptions): Promise<ExitCode> {
  const access = chainAccess(loadDeployment(file, options), loadOverrides(file, options));
  const client = consoleClient(options.server, "session");
  const closers: (() => Promise<unknown>)[] = [];
  const run: Run = { options, access, accounts: [], done: [], armed: [] };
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
