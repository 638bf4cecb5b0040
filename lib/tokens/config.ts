import { appendAudit, type Actor } from "@/lib/audit";
import { lock, type Db, type Tx } from "@/lib/db";
import type { Network } from "@/lib/ntt/chains";
import type { Deployment, Overrides } from "@/lib/ntt/deployment";
import { normalizeDeploymentText, parseDeployment } from "@/lib/ntt/file";
import { diffDeployments } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import { setEndpoints } from "./endpoints";

/** A token with the latest version of its intended config. */
export interface TokenConfig {
  slug: string;
  name: string;
  network: Network;
  version: number;
  /** The `deployment.json` itself. */
  text: string;
  deployment: Deployment;
  removed?: true;
}

export interface ConfigVersion {
  number: number;
  text: string;
  note: string;
  author: string;
  createdAt: Date;
}

const withLatest = { versions: { orderBy: { number: "desc" }, take: 1 } } as const;

/** Each token's latest file, parsed: every poll and every page asks for it. */
const parsed = new Map<string, { text: string; deployment: Deployment }>();

function deploymentOf(slug: string, text: string): Deployment {
  const known = parsed.get(slug);
  if (known?.text === text) return known.deployment;
  const deployment = parseDeployment(text);
  parsed.set(slug, { text, deployment });
  return deployment;
}

function toConfig(row: { slug: string; name: string; removedAt: Date | null; versions: ConfigVersion[] }): TokenConfig {
  const [latest] = row.versions;
  if (latest === undefined) throw new Error(`Token ${row.slug} has no config.`);
  const deployment = deploymentOf(row.slug, latest.text);
  const { slug, name } = row;
  return {
    slug,
    name,
    network: deployment.network,
    version: latest.number,
    text: latest.text,
    deployment,
    ...(row.removedAt && { removed: true }),
  };
}

export async function listTokens(db: Db | Tx): Promise<TokenConfig[]> {
  const rows = await db.token.findMany({ where: { removedAt: null }, include: withLatest, orderBy: { name: "asc" } });
  return rows.map(toConfig);
}

export async function findToken(db: Db | Tx, slug: string): Promise<TokenConfig | null> {
  const row = await db.token.findUnique({ where: { slug }, include: withLatest });
  return row && toConfig(row);
}

export async function getToken(db: Db | Tx, slug: string): Promise<TokenConfig> {
  const token = await findToken(db, slug);
  if (token === null) throw new UserError(`There is no token "${slug}" in this console.`, "not-found");
  return token;
}

/** Newest first. */
export function listVersions(db: Db, slug: string, { limit = 50 } = {}): Promise<ConfigVersion[]> {
  return db.configVersion.findMany({ where: { tokenSlug: slug }, orderBy: { number: "desc" }, take: limit });
}

export async function getVersion(db: Db | Tx, slug: string, number: number): Promise<ConfigVersion> {
  const version = await db.configVersion.findUnique({ where: { tokenSlug_number: { tokenSlug: slug, number } } });
  if (version === null) throw new UserError(`"${slug}" has no config version ${number}.`, "not-found");
  return version;
}

/** The author name shown for a config version or other record that an actor wrote. */
export function authorOf(actor: Actor): string {
  return "name" in actor ? actor.name : "The console";
}

async function freeSlug(tx: Tx, name: string): Promise<string> {
  const words = name
    .normalize("NFKD")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["token"];
  const base = words.join("-");
  // "new" is reserved, since it is the path of the import page.
  const taken = new Set(["new", ...(await tx.token.findMany({ select: { slug: true } })).map(({ slug }) => slug)]);
  let slug = base;
  for (let n = 2; taken.has(slug); n++) slug = `${base}-${n}`;
  return slug;
}

/** Holds the lock on token names until the transaction ends. `slug` is the token that may keep the name. */
export async function requireFreeName(
  tx: Tx,
  { network, name, slug }: { network: Network; name: string; slug?: string },
): Promise<void> {
  await lock(tx, "tokens");
  const others = await tx.token.findMany({ where: { network, removedAt: null } });
  if (!others.some((other) => other.slug !== slug && other.name.toLowerCase() === name.toLowerCase())) return;
  const message = `There is already a token "${name}" on ${network}. Edit its config, or choose another name.`;
  throw new UserError([{ path: "name", message }], "conflict");
}

export interface NewToken {
  name: string;
  text: string;
  overrides?: Overrides;
  actor: Actor;
}

/** Stores a token as it is given, inside the caller's transaction. `addToken` checks one that a member brings. */
export async function insertToken(
  tx: Tx,
  { name, text: input, overrides = {}, actor }: NewToken,
): Promise<TokenConfig> {
  const text = normalizeDeploymentText(input);
  const { network, chains } = parseDeployment(text);
  await requireFreeName(tx, { network, name });
  const slug = await freeSlug(tx, name);
  const first = { number: 1, text, note: "Imported", author: authorOf(actor) };
  await tx.token.create({ data: { slug, name, network, versions: { create: first } } });
  await setEndpoints(tx, { network, overrides, actor });
  const summary = `Imported ${name} on ${chains.map(({ chain }) => chain).join(", ")}`;
  await appendAudit(tx, { actor, kind: "token.created", token: slug, summary, details: { version: 1, text } });
  return getToken(tx, slug);
}

export function createToken(db: Db, token: NewToken): Promise<TokenConfig> {
  return db.$transaction((tx) => insertToken(tx, token));
}

/** Refuses a file that could never be a version of this token's config. */
export function requireSavable({ name, network, removed }: TokenConfig, deployment: Deployment): void {
  if (removed) throw new UserError(`${name} was removed from this console. Import it again.`, "conflict");
  if (deployment.network === network) return;
  const message = `${name} is on ${network}, not ${deployment.network}. Import this file as a new token.`;
  throw new UserError([{ path: "network", message }]);
}

interface NewVersion {
  slug: string;
  text: string;
  note: string;
  /** The version that was edited. If another has been saved since, nothing is overwritten. */
  basedOn?: number;
  actor: Actor;
}

/** Adds a version of the intended config, inside the caller's transaction. The same text again adds none. */
export async function saveConfig(
  tx: Tx,
  { slug, text: input, note, basedOn, actor }: NewVersion,
): Promise<TokenConfig> {
  const text = normalizeDeploymentText(input);
  const deployment = parseDeployment(text);
  await lock(tx, `config:${slug}`);
  const current = await getToken(tx, slug);
  requireSavable(current, deployment);
  if (text === current.text) return current;
  if (basedOn !== undefined && basedOn !== current.version) {
    const message = `Version ${current.version} was saved while you edited version ${basedOn}. Look at it, then make your edits again.`;
    throw new UserError(message, "conflict");
  }
  const version = current.version + 1;
  await tx.configVersion.create({ data: { tokenSlug: slug, number: version, text, note, author: authorOf(actor) } });
  await appendAudit(tx, {
    actor,
    kind: "config.saved",
    token: slug,
    summary: `Saved version ${version} of the ${current.name} config${note === "" ? "" : `: ${note}`}`,
    changes: diffDeployments(current.deployment, deployment).changes,
    details: { version, text },
  });
  return { ...current, version, text, deployment };
}

/** Each token's name, by its slug. */
export async function tokenNames(db: Db): Promise<Record<string, string>> {
  return Object.fromEntries((await db.token.findMany()).map(({ slug, name }) => [slug, name]));
}
