import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdir, readdir, realpath, rename, rm, symlink } from "node:fs/promises";
import { connect, createServer, type Server, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

type Release = () => Promise<void>;
type OnConnection = (socket: Socket) => void;

/**
 * Takes a folder for this process alone, or gives null if another still holds it after `waitMs`.
 *
 * The lock is a listening socket, which the kernel closes however its process ends. A file holding a process id would
 * go stale after kill -9, and means nothing between two containers that share a volume.
 */
export async function lockDirectory(
  folder: string,
  { waitMs, onConnection = (socket) => socket.destroy() }: { waitMs: number; onConnection?: OnConnection },
): Promise<Release | null> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const path = await realpath(folder);
  const deadline = Date.now() + waitMs;
  for (;;) {
    const release = await (process.platform === "win32" ? claimPipe : claimSocket)(path, onConnection);
    if (release !== null || Date.now() >= deadline) return release;
    // Two processes that claim the lock at once both back off, so each waits a random time before retrying.
    await sleep(20 + Math.random() * 200);
  }
}

/** A connection to the process that holds a folder, or null if none does. */
export async function connectToHolder(folder: string): Promise<Socket | null> {
  const path = await realpath(folder).catch(() => null);
  if (path === null) return null;
  const open = (address: string): Promise<Socket | null> => dial(address).catch(() => null);
  if (process.platform === "win32") return open(pipeOf(path));
  return throughLink(path, async (link) => {
    for (const file of await socketsIn(path)) {
      const socket = await open(join(link, file));
      if (socket !== null) return socket;
    }
    return null;
  });
}

/** A socket's path is limited to about 100 bytes, so its folder is reached through a short symlink. */
async function throughLink<T>(folder: string, work: (link: string) => Promise<T>): Promise<T> {
  const link = join(tmpdir(), `ntt-${randomBytes(6).toString("hex")}`);
  await symlink(folder, link);
  return work(link).finally(() => rm(link));
}

async function socketsIn(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((file) => file.endsWith(".sock"));
}

function claimSocket(folder: string, onConnection: OnConnection): Promise<Release | null> {
  const name = randomBytes(6).toString("hex");
  const own = `${name}.sock`;
  return throughLink(folder, async (link) => {
    // The socket gets its final name only once it listens, so that no other process mistakes it for a stale lock.
    const server = await listen(join(link, name), onConnection);
    await rename(join(folder, name), join(folder, own));
    const release = async () => {
      server.close();
      await rm(join(folder, own), { force: true });
    };
    for (const other of (await socketsIn(folder)).filter((file) => file !== own)) {
      if (await isHeld(join(link, other))) return release().then(() => null);
      await rm(join(folder, other), { force: true });
    }
    return release;
  });
}

function pipeOf(folder: string): string {
  return `\\\\.\\pipe\\ntt-console-${createHash("sha256").update(folder).digest("hex")}`;
}

async function claimPipe(folder: string, onConnection: OnConnection): Promise<Release | null> {
  const server = await listen(pipeOf(folder), onConnection).catch(() => null);
  return server && (async () => void server.close());
}

async function listen(path: string, onConnection: OnConnection): Promise<Server> {
  const server = createServer(onConnection).unref();
  await once(server.listen(path), "listening");
  return server;
}

async function dial(path: string): Promise<Socket> {
  const socket = connect(path);
  await once(socket, "connect");
  return socket;
}

function isHeld(path: string): Promise<boolean> {
  return dial(path).then(
    (socket) => Boolean(socket.destroy()),
    ({ code }: NodeJS.ErrnoException) => code !== "ECONNREFUSED" && code !== "ENOENT",
  );
}
