import { UserError } from "@/lib/ntt/problem";

export const READ_ONLY = "25006";
export const DISK_FULL = "53100";

/** PostgreSQL's own code for an error, which Prisma wraps in different ways. */
export function sqlStateOf(error: unknown): unknown {
  const { meta, cause, code } = Object(error) as Record<string, unknown>;
  return Object(Object(meta).driverAdapterError?.cause ?? cause).originalCode ?? code;
}

/** The message for a write that PostgreSQL refused for lack of disk space or permission. Null for other errors. */
export function serverRefusal(error: unknown): UserError | null {
  const state = sqlStateOf(error);
  if (state !== READ_ONLY && state !== DISK_FULL) return null;
  return new UserError(
    state === READ_ONLY
      ? "The database server is read-only, so nothing was saved. Let it take writes, or point DATABASE_URL at the primary. Then try again."
      : "The database server's disk is full, so nothing was saved. Free some room on it, or enlarge it. Then try again.",
    "unavailable",
  );
}
