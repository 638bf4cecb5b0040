import { once } from "node:events";
import { createServer, type AddressInfo, type Server } from "node:net";
import { UserError } from "@/lib/ntt/problem";

/** Starts a server listening, and gives its port: the one asked for, or a free one for 0. */
export async function listen(server: Server, { host, port }: { host: string; port: number }): Promise<number> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const why =
      code === "EADDRINUSE"
        ? "is in use. Choose another with --port"
        : `cannot be used (${code}). Check --host and --port`;
    throw new UserError(`${host}:${port} ${why}.`);
  }
  return (server.address() as AddressInfo).port;
}

/** A port that another process can listen on. */
export async function claimPort(host: string, port: number): Promise<number> {
  const probe = createServer();
  const claimed = await listen(probe, { host, port });
  await once(probe.close(), "close");
  return claimed;
}
