import fs from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { NodeFS } from "@electric-sql/pglite/nodefs";
import { PrismaPGlite } from "pglite-prisma-adapter";
import { UserError } from "@/lib/ntt/problem";
import { answerBackupRequest } from "./backup/live";
import { clusterFolderOf, lockFolderOf } from "./data-folder";
import { lockDirectory } from "./directory-lock";
import { IN_UTC, type Driver } from "./driver";

// Stock PGlite is not safe for an audit log. This file mends its three faults: it never calls fsync, its Prisma
// adapter hides a failed COMMIT, and nothing stops two processes from opening one folder.

type Adapter = Awaited<ReturnType<Driver["adapter"]["connect"]>>;

/** The part of Emscripten's Node file system that fsync needs. `nfd` is absent on a folder. */
interface NodeMount {
  realPath(node: unknown): string;
  stream_ops: { fsync?(stream: { nfd?: number; node: unknown }): number };
}

function syncPath(path: string): void {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(path, "r");
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

class SyncingFs extends NodeFS {
  override async init(...args: Parameters<NodeFS["init"]>): ReturnType<NodeFS["init"]> {
    const { emscriptenOpts } = await super.init(...args);
    const addFsync = (module: unknown) => {
      const mount = (module as { NODEFS: NodeMount }).NODEFS;
      mount.stream_ops.fsync = ({ nfd, node }) => {
        if (nfd === undefined) syncPath(mount.realPath(node));
        else fs.fsyncSync(nfd);
        return 0;
      };
    };
    return { emscriptenOpts: { ...emscriptenOpts, preRun: [...(emscriptenOpts.preRun ?? []), addFsync] } };
  }
}

function openOnDisk(folder: string): Promise<PGlite> {
  // Emscripten's fdatasync does nothing, so the log is synced with fsync.
  const durable = ["-c", "fsync=on", "-c", "wal_sync_method=fsync"];
  const startParams = [...PGlite.defaultStartParams.filter((param) => param !== "-F"), ...durable];
  return PGlite.create({ fs: new SyncingFs(folder), startParams });
}

/** Builds the cluster beside its place and then moves it there, so that a kill cannot leave half of one. */
async function createCluster(dataDir: string, folder: string): Promise<void> {
  const draft = `${folder}.new`;
  fs.rmSync(draft, { recursive: true, force: true });
  await (await PGlite.create(draft)).close();
  for (const file of ["", ...fs.readdirSync(draft, { recursive: true, encoding: "utf8" })]) syncPath(join(draft, file));
  fs.renameSync(draft, folder);
  syncPath(dataDir);
}

function startTransaction(pglite: PGlite, isolation: string | undefined): ReturnType<Adapter["startTransaction"]> {
  return new Promise((resolve, reject) => {
    const outcome: Promise<void> = pglite.transaction(async (tx) => {
      if (isolation !== undefined) await tx.exec(`SET TRANSACTION ISOLATION LEVEL ${isolation}`);
      // The adapter only calls `query`, which a transaction has too.
      const queries = await new PrismaPGlite(tx as unknown as PGlite).connect();
      const commit = await new Promise<boolean>((finish) => {
        const end = (keep: boolean) => () => {
          finish(keep);
          return outcome;
        };
        const ending = {
          options: { usePhantomQuery: true },
          commit: end(true),
          rollback: () => end(false)().catch(() => {}),
        };
        resolve(Object.assign(queries as Adapter, ending));
      });
      if (!commit) await tx.rollback();
    });
    outcome.catch(reject);
  });
}

async function driverOf(pglite: PGlite, release?: () => Promise<void>): Promise<Driver> {
  await pglite.exec(IN_UTC);
  const stock = new PrismaPGlite(pglite);
  const connect = async () => {
    const adapter = (await stock.connect()) as Adapter;
    adapter.startTransaction = (isolation) => startTransaction(pglite, isolation);
    return adapter;
  };
  return {
    adapter: { provider: stock.provider, adapterName: stock.adapterName, connect },
    transaction: (work) => pglite.transaction(work),
    close: () => pglite.close().finally(release),
  };
}

export async function openEmbedded(dataDir: string): Promise<Driver> {
  let onConnection = (socket: Socket): void => void socket.destroy();
  const release = await lockDirectory(lockFolderOf(dataDir), {
    waitMs: 2000,
    onConnection: (socket) => onConnection(socket),
  });
  if (release === null) {
    throw new UserError(
      "Another ntt-console is using the data folder. Stop it, set NTT_CONSOLE_DATA_DIR to another folder, or share a PostgreSQL server through DATABASE_URL.",
      "unavailable",
    );
  }
  try {
    const folder = clusterFolderOf(dataDir);
    if (!fs.existsSync(folder)) await createCluster(dataDir, folder);
    const driver = await driverOf(await openOnDisk(folder), release);
    onConnection = (socket) => answerBackupRequest(driver, socket);
    return driver;
  } catch (error) {
    await release();
    throw error;
  }
}

export async function openInMemory(snapshot: Blob | undefined): Promise<Driver> {
  return driverOf(await PGlite.create({ loadDataDir: snapshot }));
}
