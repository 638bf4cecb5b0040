import fs from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { NodeFS } from "@electric-sql/pglite/nodefs";
import { clusterFolderOf } from "@/lib/db/data-folder";

// Patches stock PGlite, which never calls fsync and loops forever when PostgreSQL crashes.

export interface ClusterHooks {
  /** Called at each read or write of a file. */
  onProgress(): void;
  /** Called when PostgreSQL cannot go on. It must end the thread: PGlite swallows whatever is thrown. */
  onCrash(reason: unknown): never;
}

/** The parts of PGlite's Emscripten module that are patched here. `nfd` is absent on a folder. */
interface Module {
  NODEFS: {
    realPath(node: unknown): string;
    stream_ops: Record<"read" | "write", (...args: unknown[]) => number> & {
      fsync?(stream: { nfd?: number; node: unknown }): number;
    };
  };
  _PostgresMainLoopOnce(): void;
  /** Cleans up after an SQL error. */
  _PostgresMainLongJmp(): void;
}

/** The exit status by which PGlite's PostgreSQL reports an ordinary SQL error. */
const SQL_ERROR_STATUS = 100;

function syncPath(path: string): void {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(path, "r");
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function mendFiles({ NODEFS: mount }: Module, { onProgress }: ClusterHooks): void {
  mount.stream_ops.fsync = ({ nfd, node }) => {
    onProgress();
    if (nfd === undefined) syncPath(mount.realPath(node));
    else fs.fsyncSync(nfd);
    return 0;
  };
  for (const name of ["read", "write"] as const) {
    const stock = mount.stream_ops[name];
    mount.stream_ops[name] = (...args) => {
      onProgress();
      return stock(...args);
    };
  }
}

function noticeCrashes(module: Module, { onCrash }: ClusterHooks): void {
  for (const name of ["_PostgresMainLoopOnce", "_PostgresMainLongJmp"] as const) {
    const stock = module[name];
    module[name] = () => {
      try {
        stock();
      } catch (error) {
        if (Object(error).status !== SQL_ERROR_STATUS) onCrash(error);
        throw error;
      }
    };
  }
}

class SyncingFs extends NodeFS {
  constructor(
    folder: string,
    private readonly hooks: ClusterHooks,
  ) {
    super(folder);
  }

  override async init(...args: Parameters<NodeFS["init"]>): ReturnType<NodeFS["init"]> {
    const { emscriptenOpts } = await super.init(...args);
    const mend = (module: unknown): void => mendFiles(module as Module, this.hooks);
    return { emscriptenOpts: { ...emscriptenOpts, preRun: [...(emscriptenOpts.preRun ?? []), mend] } };
  }
}

/** Builds the cluster in a temporary folder and then renames it, so that a kill cannot leave half a cluster. */
async function createCluster(dataDir: string, folder: string): Promise<void> {
  const draft = `${folder}.new`;
  fs.rmSync(draft, { recursive: true, force: true });
  await (await PGlite.create(draft)).close();
  for (const file of ["", ...fs.readdirSync(draft, { recursive: true, encoding: "utf8" })]) syncPath(join(draft, file));
  fs.renameSync(draft, folder);
  syncPath(dataDir);
}

/** Opens the PostgreSQL cluster in a data folder on this thread, and makes it first if there is none. */
export async function openCluster(dataDir: string, hooks: ClusterHooks): Promise<PGlite> {
  const folder = clusterFolderOf(dataDir);
  if (!fs.existsSync(folder)) await createCluster(dataDir, folder);
  // Emscripten's fdatasync does nothing, so the log is synced with fsync.
  const durable = ["-c", "fsync=on", "-c", "wal_sync_method=fsync"];
  const startParams = [...PGlite.defaultStartParams.filter((param) => param !== "-F"), ...durable];
  const pglite = await PGlite.create({ fs: new SyncingFs(folder, hooks), startParams });
  noticeCrashes(pglite.Module as unknown as Module, hooks);
  return pglite;
}
