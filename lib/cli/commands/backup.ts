import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createReadStream, createWriteStream, existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import type { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { openDriver } from "@/lib/db";
import { writeBackup } from "@/lib/db/backup/dump";
import { inspectBackup, readBackup } from "@/lib/db/backup/format";
import { requestLiveBackup } from "@/lib/db/backup/live";
import { clusterFolderOf } from "@/lib/db/data-folder";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { keyFileOf } from "@/lib/runtime/secrets";
import { settings } from "@/lib/runtime/settings";
import { locate, placeOf, type DatabaseOptions } from "../database";
import { fileError } from "../files";
import { counted, printReport, type ExitCode } from "../output/report";

async function dump(location: ReturnType<typeof locate>, out: Writable): Promise<void> {
  const live = "dataDir" in location ? await requestLiveBackup(location.dataDir) : null;
  if (live !== null) return pipeline(live, out);
  // Not migrated: a new release must be able to back up the old one's data before it touches them.
  const driver = await openDriver(location);
  await writeBackup(driver, out).finally(driver.close);
}

async function isBackup(file: string): Promise<boolean> {
  const parts = readBackup(createReadStream(file));
  const first = await parts.next().catch(() => null);
  await parts.return(undefined);
  return first !== null;
}

/** The file gets its name only once it has been read back whole, so a failure never spoils an earlier backup. */
async function save(location: ReturnType<typeof locate>, file: string): ReturnType<typeof inspectBackup> {
  const draft = `${file}.${randomUUID()}.tmp`;
  const out = createWriteStream(draft, { flags: "wx", mode: 0o600, flush: true });
  try {
    await once(out, "open");
    await dump(location, out);
    const written = await inspectBackup(createReadStream(draft)).catch(() => {
      throw new UserError("The backup broke off. Look at the console's log, then try again.", "unavailable");
    });
    await rename(draft, file);
    return written;
  } catch (error) {
    out.destroy();
    await rm(draft, { force: true }).catch(() => undefined);
    const onDisk = !isUserError(error) && /^(open|write|fsync|rename)$/.test(`${Object(error).syscall}`);
    throw onDisk ? fileError("write", file, error) : error;
  }
}

export async function backup(file: string, options: DatabaseOptions): Promise<ExitCode> {
  const location = locate(options);
  if ("dataDir" in location && !existsSync(clusterFolderOf(location.dataDir)))
    throw new UserError(`There is no database in ${location.dataDir}. Name the console's folder with --data-dir.`);
  if (existsSync(file) && !(await isBackup(file)))
    throw new UserError(`${file} exists and is not a backup, so it was left alone. Choose another name.`);

  const { createdAt, rows } = await save(location, file);
  const keyFile = keyFileOf(settings().dataDir);
  const key = settings().secretKey === undefined && existsSync(keyFile) ? keyFile : "NTT_CONSOLE_SECRET_KEY";
  const total = Object.values(rows).reduce((sum, count) => sum + count, 0);
  const summary = `Backed up ${counted(total, "row")} of ${placeOf(location)} to ${file}. The secret key is not in it: keep a copy of ${key} elsewhere.`;
  const extra = { backup: { createdAt, rows } };
  return printReport({ summary, extra }, options);
}
