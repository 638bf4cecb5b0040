import { createHash } from "node:crypto";
import type { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { z } from "zod";
import { UserError } from "@/lib/ntt/problem";

// A backup is gzipped lines of JSON: a header; for each table its name, then arrays of its rows; and a trailer with the
// SHA-256 of all the lines before it. Rows go from PostgreSQL to PostgreSQL as text, so no number is ever rounded.

export const BACKUP_FORMAT = "ntt-console-backup";
export const BACKUP_VERSION = 1;

const headerSchema = z.object({
  format: z.literal(BACKUP_FORMAT),
  version: z.literal(BACKUP_VERSION),
  createdAt: z.string(),
  release: z.string(),
  migrations: z.array(z.object({ name: z.string(), checksum: z.string() })),
});
const trailerSchema = z.object({
  end: z.literal(true),
  rows: z.record(z.string(), z.int()),
  sequences: z.record(z.string(), z.string()),
  sha256: z.string(),
});
const markSchema = z.union([z.object({ table: z.string() }), trailerSchema]);

export type BackupHeader = z.infer<typeof headerSchema>;
export type BackupTrailer = z.infer<typeof trailerSchema>;
export type BackupPart = { header: BackupHeader } | { table: string; rows: string } | { trailer: BackupTrailer };

const MAX_LINE_LENGTH = 2 ** 28;

const notABackup = (): UserError => new UserError("This is not a backup. Give a file that `ntt-console backup` wrote.");
const damaged = (): UserError => new UserError("This backup is cut short or damaged. Use another copy of it.");

async function* linesOf(file: Readable): AsyncGenerator<string> {
  const text = createGunzip().setEncoding("utf8");
  file.on("error", (error) => text.destroy(error)).pipe(text);
  let open = "";
  try {
    for await (const chunk of text as AsyncIterable<string>) {
      const lines = chunk.split("\n");
      lines[0] = open + lines[0];
      open = lines.pop() ?? "";
      if (open.length > MAX_LINE_LENGTH) throw damaged();
      yield* lines;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("Z_")) throw error;
    throw message === "incorrect header check" ? notABackup() : damaged();
  } finally {
    file.destroy();
  }
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}

function readHeader(line: string): BackupHeader {
  const value = parse(line);
  const known = headerSchema.pick({ format: true }).extend({ version: z.int() }).safeParse(value).data;
  if (known === undefined) throw notABackup();
  if (known.version > BACKUP_VERSION)
    throw new UserError(`This backup is in format ${known.version}. Restore it with a newer release of ntt-console.`);
  const header = headerSchema.safeParse(value).data;
  if (header === undefined) throw damaged();
  return header;
}

/** The parts of a backup, in order. The trailer comes only once the whole file has been found intact. */
export async function* readBackup(file: Readable): AsyncGenerator<BackupPart> {
  const hash = createHash("sha256");
  let [header, table, trailer]: [BackupHeader?, string?, BackupTrailer?] = [];
  for await (const line of linesOf(file)) {
    if (trailer !== undefined) throw damaged();
    if (header === undefined) yield { header: (header = readHeader(line)) };
    else if (line.startsWith("[") && table !== undefined) yield { table, rows: line };
    else {
      const mark = markSchema.safeParse(parse(line)).data;
      if (mark === undefined) throw damaged();
      if ("table" in mark) table = mark.table;
      else trailer = mark;
    }
    if (trailer === undefined) hash.update(`${line}\n`);
  }
  if (header === undefined) throw notABackup();
  if (trailer?.sha256 !== hash.digest("hex")) throw damaged();
  yield { trailer };
}

/** Reads a whole backup, so that damage is found, and returns its metadata. */
export async function inspectBackup(file: Readable): Promise<BackupHeader & BackupTrailer> {
  let [header, trailer]: [BackupHeader?, BackupTrailer?] = [];
  for await (const part of readBackup(file)) {
    if ("header" in part) header = part.header;
    if ("trailer" in part) trailer = part.trailer;
  }
  if (header === undefined || trailer === undefined) throw damaged();
  return { ...header, ...trailer };
}
