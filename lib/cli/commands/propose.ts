import { basename } from "node:path";
import { z } from "zod";
import type { Deployment } from "@/lib/ntt/deployment";
import { decodeText, normalizeDeploymentText, parseDeployment, type ParseOptions } from "@/lib/ntt/file";
import type { Finding } from "@/lib/ntt/finding";
import { isMigrationNote, isPauseHeld } from "@/lib/ntt/plan";
import { UserError, type Problem } from "@/lib/ntt/problem";
import { consoleClient, type ConsoleClient } from "../console-client";
import { readInput } from "../files";
import { oneLine } from "../output/render";
import { counted, printReport, type ExitCode, type OutputOptions } from "../output/report";

interface ProposeOptions extends ParseOptions, OutputOptions {
  server: string;
  slug?: string;
  title?: string;
  reason?: string;
  expiresAt?: string;
  overwrite?: boolean;
}

const token = z.object({ slug: z.string(), network: z.string(), version: z.int() });
const review = z.object({
  token,
  chains: z.record(z.string(), z.object({ read: z.string() })),
  changes: z.array(z.unknown()),
  underway: z.array(z.object({ proposal: z.int() })),
  digests: z.record(z.string(), z.string()),
  findings: z.array(z.custom<Finding>()),
  errors: z.array(z.custom<Problem>()),
});
const keptField = z.object({ path: z.string(), file: z.string(), config: z.string() });
const upload = z.object({ token, kept: z.array(keptField).default([]) });
const created = z.object({ proposal: z.looseObject({ id: z.int() }) });

const pathOf = (slug: string): string => `/api/tokens/${encodeURIComponent(slug)}`;

/** The console's one token that shares a manager with the file. */
async function findSlug(client: ConsoleClient, { network, chains }: Deployment): Promise<string> {
  const { tokens } = await client.call({ path: "/api/tokens", answer: z.object({ tokens: z.array(token) }) });
  const matches: string[] = [];
  for (const { slug } of tokens.filter((candidate) => candidate.network === network)) {
    const file = await client.call({ path: `${pathOf(slug)}/config`, answer: z.looseObject({}) });
    const held = parseDeployment(JSON.stringify(file)).chains;
    if (held.some((a) => chains.some((b) => a.chain === b.chain && a.manager === b.manager))) matches.push(slug);
  }
  const [only, second] = matches;
  if (only !== undefined && second === undefined) return only;
  throw new UserError(
    only === undefined
      ? `No token in the console has one of this file's managers on ${network}. Import it at ${client.origin}/tokens/new, or name it with --slug.`
      : `Several tokens in the console have this file's managers. Name one with --slug: ${matches.join(", ")}.`,
  );
}

/** Only the console can convert base units: that needs each token's decimals, and so the console's RPC URLs. */
async function inTokens(client: ConsoleClient, input: Uint8Array, { limitsIn }: ParseOptions): Promise<string> {
  if (limitsIn !== "base-units") return normalizeDeploymentText(input, { limitsIn });
  const body = { text: decodeText(input), limitsIn };
  const answer = z.object({ text: z.string() });
  return (await client.call({ method: "POST", path: "/api/files/convert", body, answer })).text;
}

/** Merges a file into a token's intended config, and proposes whatever is not on chain or proposed yet. Safe to repeat. */
export async function propose(file: string, options: ProposeOptions): Promise<ExitCode> {
  const input = readInput(file);
  const deployment = parseDeployment(input, options);
  const client = consoleClient(options.server);
  const text = await inTokens(client, input, options);
  const path = pathOf(options.slug ?? (await findSlug(client, deployment)));
  const reason = options.reason ?? `Proposed from ${basename(file)} with ntt-console propose.`;

  const body = { text, note: options.title ?? `From ${basename(file)}`, sinceLastUpload: !options.overwrite };
  const { kept, ...saved } = await client.call({ method: "PUT", path: `${path}/config`, body, answer: upload });
  for (const field of options.json ? [] : kept) {
    const note = `${field.path} stays ${field.config}, as edited in the console. The file has ${field.file}.`;
    process.stderr.write(`note: ${oneLine(note)}\n`);
  }
  const { chains, changes, digests, findings, ...found } = await client.call({ path, answer: review });
  const { slug, version } = saved.token;
  if (found.token.version !== version)
    throw new UserError(`Someone saved another config for ${slug} at the same moment. Look at it, then try again.`);

  const unread = Object.entries(chains)
    .filter(([, { read }]) => read === "unreachable")
    .map(([chain]) => ({ path: `chains.${chain}`, message: "The console cannot read it. Check its RPC URLs." }));
  const errors = [...found.errors, ...unread];
  const underway = [...new Set(found.underway.map(({ proposal }) => proposal))];
  const report = (summary: string, proposal: object | null = null): ExitCode => {
    const extra = { chains, changes, token: { slug, version }, underway, proposal, ...(kept.length > 0 && { kept }) };
    return printReport({ findings, errors, summary, extra }, options);
  };

  if (errors.length > 0) return report(`The file is in version ${version} of ${slug}, but nothing was proposed.`);
  if (changes.length === 0) {
    const carriers = underway.map((id) => `${client.origin}/proposals/${id}`).join(", ");
    const held = findings.filter(isPauseHeld).map(({ chain }) => chain);
    const matched = `the chains match the ${kept.length > 0 ? "console's config" : "file"}.`;
    const idle = findings.some(isMigrationNote) ? "the migration's next stage is not open." : matched;
    const why = held.length > 0 ? `the pause is held on ${held.join(", ")}.` : idle;
    return report(`Nothing to propose: ${carriers ? `the changes are in ${carriers}` : why}`);
  }
  const count = counted(changes.length, "change");
  const details = { title: options.title, reason, expiresAt: options.expiresAt, reviewed: digests };
  const { proposal } = await client.call({ method: "POST", path: `${path}/proposals`, body: details, answer: created });
  const url = `${client.origin}/proposals/${proposal.id}`;
  return report(`Proposed ${count} as #${proposal.id}: ${url}`, { ...proposal, url });
}
