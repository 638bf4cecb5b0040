import { spawn, type ChildProcess } from "node:child_process";
import { UserError } from "@/lib/ntt/problem";
import { sandboxRequire } from "../packages";

export interface Anvil {
  rpcUrl: string;
  stop(): Promise<void>;
}

/** The platform package's own binary: the npm wrapper would leave the node running when it is killed. */
function anvilBinary(): string {
  const name = `@foundry-rs/anvil-${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
  const { resolve } = sandboxRequire();
  try {
    return resolve(`${name}/bin/anvil${process.platform === "win32" ? ".exe" : ""}`);
  } catch {
    throw new UserError(`The sandbox needs ${name}. npm left it out, or anvil has no build for this machine.`);
  }
}

/**
 * Ends `node` when this process ends, even by SIGKILL: the shell's input closes with us.
 * Windows ends a process's children by itself.
 */
function endWithThisProcess(node: ChildProcess): void {
  if (process.platform === "win32" || node.pid === undefined) return;
  const watchdog = spawn("/bin/sh", ["-c", `trap '' INT TERM HUP; read _; kill -9 ${node.pid}`], {
    stdio: ["pipe", "ignore", "ignore"],
  });
  node.once("exit", () => watchdog.kill("SIGKILL"));
}

/** Starts an empty chain on a free loopback port. */
export async function startAnvil(chainId: number): Promise<Anvil> {
  const flags = ["--host", "127.0.0.1", "--port", "0", "--chain-id", `${chainId}`, "--accounts", "1"];
  // The published NTT managers are larger than EIP-170 allows.
  const node = spawn(anvilBinary(), [...flags, "--disable-code-size-limit"], { stdio: ["ignore", "pipe", "pipe"] });
  endWithThisProcess(node);
  const closed = new Promise<void>((resolve) => node.once("close", () => resolve()));

  const rpcUrl = await new Promise<string>((resolve, reject) => {
    let output = "";
    const listen = (chunk: Buffer): void => {
      output += chunk.toString();
      const address = /Listening on (127\.0\.0\.1:\d+)\s/.exec(output)?.[1];
      if (address === undefined) return;
      // The pipes must keep draining, or anvil blocks on its own log.
      for (const stream of [node.stdout, node.stderr]) stream.off("data", listen).resume();
      resolve(`http://${address}`);
    };
    for (const stream of [node.stdout, node.stderr]) stream.on("data", listen);
    node.once("error", reject);
    void closed.then(() => reject(new Error(`anvil stopped before it was ready.\n${output.slice(-1000)}`)));
  });

  return {
    rpcUrl,
    async stop() {
      node.kill("SIGKILL");
      await closed;
    },
  };
}
