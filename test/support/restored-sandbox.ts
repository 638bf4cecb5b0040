import { afterAll, beforeAll, beforeEach } from "vitest";
import type { Db } from "@/lib/db";
import { startSandbox, type Sandbox } from "@/sandbox";
import { emptyDb, testDb } from "./db";
import { snapshotChains } from "./proposals";

/** One sandbox and one database for a test file, both put back as they were before each test. */
export function useRestoredSandbox(
  options: Parameters<typeof startSandbox>[0],
  onStarted: (started: { sandbox: Sandbox; db: Db }) => unknown,
) {
  let sandbox: Sandbox, db: Db, restore: () => Promise<unknown>;
  beforeAll(async () => {
    [sandbox, db] = await Promise.all([startSandbox(options), testDb()]);
    restore = await snapshotChains(sandbox);
    onStarted({ sandbox, db });
  });
  afterAll(() => Promise.all([sandbox?.stop(), db?.close()]));
  beforeEach(async () => void (await Promise.all([restore(), emptyDb(db)])));
}
