import { existsSync, readFileSync } from "node:fs";
import { z } from "zod";
import { driverOf } from "@/lib/owners/drivers";
import { safeHashes } from "@/lib/owners/safe/hashes";
import { addressField, parseFields } from "@/lib/owners/safe/json-fields";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import type { Scheduled } from "@/lib/owners/wrapper";
import { searchStranded } from "@/lib/deployment/traffic";
import type { Call } from "@/lib/ntt/call";
import { traitsOf } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { sortFindings } from "@/lib/ntt/checks";
import type { Deployment } from "@/lib/ntt/deployment";
import { decodeText } from "@/lib/ntt/file";
import { entriesOf, stateOf, type Readings } from "@/lib/ntt/state";
import { decodeOffline, decodeOnChain, type ChainAccess, type DecodeResult } from "@/lib/imports/decode";
import { cancels, isVerified, wouldFail } from "@/lib/imports/verdict";
import { riskAgainstFile } from "@/lib/imports/offline";
import { parseImported, type ImportedTransaction, type ParseHints } from "@/lib/imports/parse";
import { chainNamed } from "@/lib/imports/place";
import { chainAccess } from "../chain-access";
import { printFacts } from "../output/facts";
import { loadDeployment, loadOverrides, parseNamed, type ChainOptions } from "../files";
import { counted, offlineReadings, printReport, tally, type ExitCode, type OutputOptions } from "../output/report";

interface DecodeOptions extends ChainOptions, OutputOptions {
  offline?: boolean;
  chain?: string;
  to?: string;
}

function hintsOf(deployment: Deployment, { chain, to }: DecodeOptions): ParseHints {
  return {
    chain: chain === undefined ? undefined : chainNamed(deployment, chain, "--chain"),
    to: to === undefined ? undefined : parseFields(z.object({ "--to": addressField }), { "--to": to })["--to"],
  };
}

/** The call by which any wallet can execute a transaction that came with its approval. */
function executionOf({ approvable }: ImportedTransaction): Call | null {
  if (!approvable?.approval) return null;
  const { payload, approval: data } = approvable;
  return driverOf(payload).executionOf?.(payload, { signer: payload.address, data }) ?? null;
}

/** The calls that release what a transaction schedules, in a timelock that was read from its chain. */
function releaseOf({ readings, transaction }: DecodeResult): Scheduled["release"] {
  const state = stateOf(readings, transaction.chain);
  return (state && unwrapCalls(asRead(state.controllers), transaction.calls).scheduled?.release) ?? [];
}

/** The argument is a file, `-` for standard input, or the transaction's own text. */
function loadTransaction(argument: string, deployment: Deployment, hints: ParseHints): ImportedTransaction {
  const isText = /^\s*([{`]|~~~|0x[0-9a-fA-F]*\s*$|[0-9A-Za-z+/=]{64,}\s*$)/.test(argument) && !existsSync(argument);
  if (isText) return parseImported(argument, deployment, hints);
  const parse = (bytes: Uint8Array): ImportedTransaction => parseImported(decodeText(bytes), deployment, hints);
  return argument === "-" ? parse(readFileSync(0)) : parseNamed(argument, parse);
}

/** Also names the transfers that it would strand. The server has those stored, but here the chains are searched. */
async function decodeWithTransfers(access: ChainAccess, transaction: ImportedTransaction): Promise<DecodeResult> {
  const result = await decodeOnChain(access, transaction);
  const { changes, readings } = result;
  if (stateOf(readings, transaction.chain) === null) return result;
  const others = access.deployment.chains.map(({ chain }) => chain).filter((chain) => !(chain in readings));
  const read = async (): Promise<Readings> => ({ ...(await access.read(others)), ...readings });
  const stranded = await searchStranded(access, { changes, read });
  return { ...result, findings: sortFindings([...result.findings, ...stranded]) };
}

/** No file lists a multisig's signers, so such a change never passes without a person reading it. */
const changesSigners = ({ findings }: DecodeResult): boolean => findings.some(({ code }) => code === "signers-changed");

function verdictOn(result: DecodeResult): string {
  const { changes, findings, readings, transaction } = result;
  const counts = `${counted(changes.length, "change")}, ${tally(findings)}.`;
  if (!isVerified(result)) return `Not verified. Do not sign it: ${counts}`;
  if (findings.some(({ severity }) => severity === "critical")) return `Recognised, but not safe to sign: ${counts}`;
  if (wouldFail(result)) return `Recognised, but it would fail if sent now: ${counts}`;
  if (entriesOf(readings).some(([, { read }]) => read === "unreachable")) return `Could not tell: ${counts}`;
  if (changesSigners(result)) return `Recognised, but it changes who signs. Confirm each address: ${counts}`;
  if (changes.length === 0 && !cancels(result))
    return `It makes no call, and only uses up nonce ${transaction.payload?.transaction.nonce}.`;
  return `Verified${transaction.chain in readings ? "" : " against the file alone"}: ${counts}`;
}

/** Explains a transaction or a proposal against a deployment. */
export async function decode(file: string, argument: string, options: DecodeOptions): Promise<ExitCode> {
  const deployment = loadDeployment(file, options);
  const transaction = loadTransaction(argument, deployment, hintsOf(deployment, options));
  const result = options.offline
    ? decodeOffline(deployment, transaction)
    : await decodeWithTransfers(chainAccess(deployment, loadOverrides(file, options)), transaction);

  const { changes, findings } = result;
  const { chain, from, payload } = transaction;
  const safe = payload && safeHashes(payload);
  const facts: [string, string][] = [["Chain", chain]];
  if (from !== null) facts.push(["From", from]);
  if (payload && safe) {
    facts.push(["Nonce", `${payload.transaction.nonce}`], ["Domain hash", safe.domainHash]);
    facts.push(["Message hash", safe.messageHash], ["Safe transaction hash", safe.safeTxHash]);
  }
  const isSafe = isVerified(result) && findings.every(({ severity }) => severity !== "critical");
  const plain = (call: Call) => ({ to: traitsOf(chain).callTarget(call), data: call.data });
  const call = isSafe && !wouldFail(result) ? executionOf(transaction) : null;
  const execute = call && plain(call);
  if (execute) facts.push(["To execute, call", execute.to], ["With the data", execute.data]);
  // Once it is scheduled, sending it again would fail. That is when its release is wanted.
  const release = isSafe ? releaseOf(result).map((each) => ({ ...plain(each), value: `${each.value}` })) : [];
  for (const { to, data, value } of release) {
    facts.push([value === "0" ? "To release, call" : `To release, send ${value} wei to`, to], ["With the data", data]);
  }
  printFacts(facts, options);
  const readings = { ...offlineReadings(deployment), ...result.readings };
  const units = findings.some(({ code }) => code === "limit-base-units") ? { [chain]: "base units" } : {};
  const unreadRisk = (change: Change) => riskAgainstFile(deployment, change);
  const report = { readings, changes, findings, units, unreadRisk, summary: verdictOn(result) };
  return printReport(
    {
      ...report,
      failed: wouldFail(result) || changesSigners(result),
      extra: { ...(safe && { safe }), ...(execute && { execute }), ...(release.length > 0 && { release }) },
    },
    options,
  );
}
