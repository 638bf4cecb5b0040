import assert from "node:assert";
import { execFile } from "node:child_process";
import { privateKeyToAccount } from "viem/accounts";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { multisigSigners } from "@/sandbox/signers";
import { bin } from "./console";
import { childFlags } from "./node-flags";

/** Runs a command of the built CLI to its end. */
export function runCli(args: string[], env: Record<string, string | undefined> = {}) {
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve) =>
    execFile(
      process.execPath,
      [...childFlags, bin, ...args],
      { env: { ...process.env, ...env } },
      (error, stdout, stderr) => resolve({ code: Number(error?.code ?? 0), stdout, stderr }),
    ),
  );
}

/** Calls a console that runs in another process, over HTTP. */
export function remoteApi(url: string, credentials: Record<string, string> = {}) {
  async function call(method: string, path: string, body?: unknown) {
    const headers = { origin: url, "content-type": "application/json", ...credentials };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    const isJson = /^application\/json(;|$)/.test(response.headers.get("content-type") ?? "");
    const { status } = response;
    return { status, headers: response.headers, text, body: isJson ? fromStoredJson<any>(text) : undefined };
  }

  /** The body of an answer that must not be a refusal. */
  async function ok(method: string, path: string, body?: unknown) {
    const answer = await call(method, path, body);
    assert(answer.status < 300, `${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body ?? answer.text;
  }

  return { credentials, call, ok, get: (path: string) => ok("GET", path) };
}

export type RemoteApi = ReturnType<typeof remoteApi>;

/** Signs in as one of the sandbox's signers. */
export async function signInRemotely(
  url: string,
  setup?: string | null,
  signer = multisigSigners[0],
): Promise<RemoteApi> {
  const { address, privateKey } = signer.evm;
  const { message } = await remoteApi(url).ok("POST", "/api/auth/challenge", { platform: "evm", address });
  const signature = await privateKeyToAccount(privateKey).signMessage({ message });
  const { headers } = await remoteApi(url).call("POST", "/api/auth/sign-in", { message, signature, setup });
  return remoteApi(url, { cookie: headers.get("set-cookie")!.split(";")[0]! });
}

/** Makes the sandbox's first signer the admin of a new console. */
export function becomeAdmin({ url, setupLink }: { url: string; setupLink: string }): Promise<RemoteApi> {
  return signInRemotely(url, new URL(setupLink).searchParams.get("setup"));
}
