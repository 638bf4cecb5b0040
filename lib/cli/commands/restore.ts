import { createReadStream } from "node:fs";
import { verifyAudit } from "@/lib/audit";
import { openDb, openDriver } from "@/lib/db";
import { inspectBackup } from "@/lib/db/backup/format";
import { restoreBackup } from "@/lib/db/backup/restore";
import { migrations } from "@/lib/db/generated/migrations";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { canUnseal, keyFileOf } from "@/lib/runtime/secrets";
import { locate, placeOf, type DatabaseOptions } from "../database";
import { fileError } from "../files";
import { printReport, type ExitCode } from "../output/report";

function wrongKey(location: ReturnType<typeof locate>): UserError {
  const copy = "dataDir" in location ? `, or copy its secret.key to ${keyFileOf(location.dataDir)}` : "";
  return new UserError(
    `Nothing was restored: the backup's secrets need the key of the console that it came from. Set NTT_CONSOLE_SECRET_KEY to that key (the text of its secret.key)${copy}. If the key is gone for good, pass --lost-key.`,
  );
}

export async function restore(file: string, options: DatabaseOptions & { lostKey?: boolean }): Promise<ExitCode> {
  const location = locate(options);
  // Read through first, so that a bad file does not leave even an empty data folder.
  const { createdAt, rows } = await inspectBackup(createReadStream(file)).catch((error: unknown) => {
    throw isUserError(error) ? error : fileError("read", file, error);
  });
  const checkSecrets = (samples: string[]): void => {
    if (!options.lostKey && samples.length > 0 && !samples.some(canUnseal)) throw wrongKey(location);
  };
  const driver = await openDriver(location);
  await restoreBackup(driver, createReadStream(file), { migrations, checkSecrets }).finally(driver.close);

  const db = await openDb(location);
  const audit = await verifyAudit(db).finally(db.close);
  const verdict = audit.ok
    ? `The audit log verifies, up to entry ${audit.head.seq}.`
    : `But its audit log does not verify: ${audit.fault.message}`;
  const summary = `Restored the backup of ${createdAt} to ${placeOf(location)}. ${verdict}`;
  const extra = { backup: { createdAt, rows }, auditVerified: audit.ok };
  return printReport({ summary, failed: !audit.ok, extra }, options);
}
