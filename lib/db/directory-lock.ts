import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdir, readdir, realpath, rename, rm, symlink } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

type Release = () => Promise<void>;

/**
 * Takes a folder for this process alone, or gives null if another still holds it after `waitMs`.
 *
 * The lock is a listening socket, which the kernel closes however its process ends. A file holding a process id would
 * go stale after kill -9, and means nothing between two containers that share a volume.
 */
export async function lockDirectory(folder: string, { waitMs }: { waitMs: number }): Promise<Release | null> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const path = await realpath(folder);
  const deadline = Date.now() + waitMs;
  for (;;) {
    const release = await (process.platform === "win32" ? claimPipe(path) : claimSocket(path));
    if (release !== null || Date.now() >= deadline) return release;
    // Two that claim at once both step back, so each waits a different time.
    await sleep(20 + Math.random() * 200);
  }
}

async function claimSocket(folder: string): Promise<Release | null> {
  const name = randomBytes(6).toString("hex");
  const own = `${name}.sock`;
  // A socket's path may hold about 100 bytes, so it is reached through a short link.
  const link = join(tmpdir(), `ntt-${name}`);
  await symlink(folder, link);
  try {
    // Named only once it listens, so that nobody takes it for a dead one.
    const server = await listen(join(link, name));
    await rename(join(folder, name), join(folder, own));
    const release = async () => {
      server.close();
      await rm(join(folder, own), { force: true });
    };
    for (const other of (await readdir(folder)).filter((file) => file.endsWith(".sock") && file !== own)) {
      if (await isHeld(join(link, other))) return release().then(() => null);
      await rm(join(folder, other), { force: true });
    }
    return release;
  } finally {
    await rm(link);
  }
}

async function claimPipe(folder: string): Promise<Release | null> {
  const name = createHash("sha256").update(folder).digest("hex");
  const server = await listen(`\\\\.\\pipe\\ntt-console-${name}`).catch(() => null);
  return server && (async () => void server.close());
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(path), "listening");
  return server;
}

function isHeld(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", ({ code }: NodeJS.ErrnoException) => resolve(code !== "ECONNREFUSED" && code !== "ENOENT"));
  });
}
