import { mkdir, readdir, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { openPayload } from "@/lib/owners/codecs";
import { driverOf } from "@/lib/owners/drivers";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import { listChanges } from "@/lib/deployment/description";
import { draftLegs, type Draft } from "@/lib/deployment/draft";
import { readDeployment } from "@/lib/deployment/read";
import { vetChanges, type DeploymentContext } from "@/lib/deployment/safeguards";
import { simulateLeg } from "@/lib/deployment/simulate";
import { trafficToMind } from "@/lib/deployment/traffic";
import { describeScheduled } from "@/lib/imports/trace";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { checkOutcome, sortFindings } from "@/lib/ntt/checks";
import { strandingFindings } from "@/lib/ntt/checks/stranding";
import type { Finding } from "@/lib/ntt/finding";
import { plan as planChanges, unpauseWarnings } from "@/lib/ntt/plan";
import { isUserError, messageOf, UserError, type Problem } from "@/lib/ntt/problem";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { connect } from "@/lib/rpc/connect";
import { EndpointMemories } from "@/lib/rpc/memories";
import { printFacts } from "../output/facts";
import { loadDeployment, loadOverrides, writeAtomically, type ChainOptions } from "../files";
import { withProgress } from "../output/progress";
import { counted, printReport, tally, type ExitCode, type OutputOptions } from "../output/report";

interface PlannedLeg extends Draft {
  chain: Chain;
  name: string;
  text: string;
  /** The same transaction in other forms. */
  others: { name: string; text: string }[];
  findings: Finding[];
}

/** The names that this command gives its files. */
const OWN_FILE =
  /^([A-Za-z0-9]+)(-\d+)?\.(safe\.json|squads\.txt|calls\.json|proposal\.json|governance\.(prototxt|hex))$/;

function timelockNotes({ chain, controllers }: ChainState, { payload }: Draft, stem: string): Finding[] {
  const { scheduled } = unwrapCalls(asRead(controllers), openPayload(payload).calls);
  if (scheduled === null) return [];
  const advice = "Keep a copy of the file: decode gives its release, and each plan until then schedules them anew.";
  const message = `${stem} ${describeScheduled(scheduled)} ${advice}`;
  return [{ code: "timelocked", severity: "note", chain, message }];
}

async function legsOn(context: DeploymentContext, state: ChainState, planned: Change[]): Promise<PlannedLeg[]> {
  const { chain } = state;
  const connection = context.connectTo(chain);
  const drafts = await draftLegs(connection, { state, changes: await vetChanges(context, state, planned) });
  return Promise.all(
    drafts.map(async (draft, i): Promise<PlannedLeg> => {
      const { outcome, message } = await simulateLeg(connection, { state, ...draft, behindAnother: i > 0 });
      const stem = drafts.length > 1 ? `${chain}-${i + 1}` : chain;
      const about = { chain, name: `NTT changes: ${stem}`, description: listChanges(draft.changes, state.token) };
      const { exportFile, otherFormats } = driverOf(draft.payload);
      const fileOf = (format?: string): { name: string; text: string } => {
        const { suffix, text } = exportFile(draft.payload, { ...about, format });
        return { name: stem + suffix, text };
      };
      const others = otherFormats?.(draft.payload).map(fileOf) ?? [];
      const finding: Finding =
        outcome === "failed"
          ? { code: "would-fail", severity: "critical", chain, message: `${stem} would fail. ${message}` }
          : { code: "simulation-partial", severity: "note", chain, message: `${stem}: ${message}` };
      const findings = [...(outcome === "passed" ? [] : [finding]), ...timelockNotes(state, draft, stem)];
      return { ...draft, chain, ...fileOf(), others, findings };
    }),
  );
}

/** Writes a plan's legs, and deletes those left by an earlier plan so that they are not mistaken for current ones. */
async function writeLegs(dir: string, chains: string[], legs: PlannedLeg[]): Promise<void> {
  const existing = await mkdir(dir, { recursive: true })
    .then(() => readdir(dir))
    .catch((error: unknown) => {
      throw new UserError([{ path: "--out", message: `Cannot write to the folder ${dir}. ${messageOf(error)}` }]);
    });
  for (const name of existing) if (chains.includes(OWN_FILE.exec(name)?.[1] ?? "")) await rm(join(dir, name));
  for (const { name, text } of legs.flatMap((leg) => [leg, ...leg.others]))
    await writeAtomically(join(dir, name), text);
}

/** Writes the transactions that bring the chains to a file, for other tools to sign. It writes all or none. */
export async function plan(file: string, options: ChainOptions & OutputOptions & { out: string }): Promise<ExitCode> {
  const deployment = loadDeployment(file, options);
  const overrides = loadOverrides(file, options);
  const memories = new EndpointMemories();
  const readings = await withProgress(readDeployment, deployment, { overrides, memories });
  const context: DeploymentContext = {
    deployment,
    connectTo: (chain) => connect({ network: deployment.network, chain, overrides, memories }),
  };
  const traffic = await trafficToMind(context, readings);
  const { migration, ...planned } = planChanges(deployment, readings, { traffic });
  const errors: Problem[] = [...planned.errors];
  const built = await Promise.all(
    entriesOf(readings).map(async ([chain, reading]) => {
      const own = planned.changes.filter((change) => change.chain === chain);
      if (reading.read !== "ok" || own.length === 0) return { legs: [], changes: [] };
      try {
        const legs = await legsOn(context, reading.state, own);
        return { legs, changes: legs.flatMap(({ changes }) => changes) };
      } catch (error) {
        const problems = isUserError(error) ? error.problems : [{ message: messageOf(error) }];
        errors.push(...problems.map((problem) => ({ path: `chains.${chain}`, ...problem })));
        return { legs: [], changes: own };
      }
    }),
  );
  const [legs, changes] = [built.flatMap((item) => item.legs), built.flatMap((item) => item.changes)];
  const { whole } = checkOutcome(deployment, readings, legs);
  const findings = sortFindings([
    ...planned.findings,
    ...unpauseWarnings(changes),
    ...whole,
    ...(migration?.transfers ?? []),
    ...(traffic ? strandingFindings(readings, changes, traffic) : []),
    ...legs.flatMap((leg) => leg.findings),
  ]);

  const unread = entriesOf(readings).some(([, { read }]) => read === "unreachable");
  const blocked = unread || errors.length > 0 || findings.some(({ code }) => code === "would-fail");
  if (!blocked) await writeLegs(options.out, Object.keys(readings), legs);
  const files = (blocked ? [] : legs).map(({ chain, name, payload, others }) => ({
    chain,
    path: join(options.out, name),
    authority: { kind: payload.authority, address: payload.address },
    ...(others.length > 0 && { alternatives: others.map((other) => join(options.out, other.name)) }),
  }));
  printFacts(
    files.flatMap(({ path, authority, alternatives = [] }): [string, string][] => [
      [basename(path), `for ${authority.address}`],
      ...alternatives.map((other): [string, string] => [basename(other), "the same, in another form"]),
    ]),
    options,
  );
  const verdict = blocked
    ? "Wrote nothing"
    : `Wrote ${counted(files.flatMap(({ path, alternatives = [] }) => [path, ...alternatives]).length, "file")} to ${options.out}`;
  const summary = `${verdict}: ${counted(changes.length, "change")}, ${tally(findings)}.`;
  const [failed, extra] = [Boolean(migration?.waitingFor.length), { files, ...(migration && { migration }) }];
  return printReport({ readings, changes, findings, errors, summary, failed, extra }, options);
}
