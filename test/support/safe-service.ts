import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { getAddress, recoverAddress, zeroAddress } from "viem";
import { sign } from "viem/accounts";
import type { Hex } from "@/lib/ntt/address";
import type { EvmNode } from "@/sandbox/evm/node";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import type { SandboxSigner } from "@/sandbox/types";

export const API_KEY = "a-key-that-must-never-be-shown";

const FIELDS = [
  "to",
  "value",
  "data",
  "operation",
  "safeTxGas",
  "baseGas",
  "gasPrice",
  "gasToken",
  "refundReceiver",
  "nonce",
];
const DEFAULTS = { value: "0", data: "0x", operation: 0, safeTxGas: "0", baseGas: "0", gasPrice: "0" };
const { abi } = safeArtifact("1.4.1", "singleton");

/** A Safe transaction with no refund, from the fields that matter. */
export const safeFields = (fields: object): any => ({
  ...DEFAULTS,
  gasToken: zeroAddress,
  refundReceiver: zeroAddress,
  ...fields,
});

/** The Safe's own word for a transaction's hash. */
export function hashOnChain(chain: EvmNode, safe: string, fields: any) {
  const args = FIELDS.map((name) => fields[name] ?? "0x");
  return chain.client.readContract({
    address: safe as Hex,
    abi,
    functionName: "getTransactionHash",
    args,
  }) as Promise<Hex>;
}

interface Behaviour {
  /** Answers every request with this HTTP status, never answers, or answers as a web page would. */
  fault?: number | "hang" | "html";
  /** Refuses proposals with 422 and this reason. */
  refuse?: string;
  /** Changes each transaction as it is listed. */
  rewrite?(listed: any): any;
}

/**
 * A loopback Safe Transaction Service with the three endpoints that the console uses. Like the real one, it wants a
 * bearer key and checksummed addresses, and checks each hash, nonce and signer against the Safe on chain.
 */
export async function startSafeService(chain: EvmNode) {
  const read = (address: string, functionName: string): Promise<any> =>
    chain.client.readContract({ address: address as Hex, abi, functionName });
  const state = { transactions: [] as any[], requests: [] as string[], behaviour: {} as Behaviour };
  type Reply = [status: number, body?: unknown];
  const invalid = (message: string): Reply => [422, { nonFieldErrors: [message] }];

  async function confirm(transaction: any, signature: Hex): Promise<Reply> {
    const owner = await recoverAddress({ hash: transaction.safeTxHash, signature });
    if (!(await read(transaction.safe, "getOwners")).includes(owner))
      return [400, { signature: [`${owner} is no owner`] }];
    if (!transaction.confirmations.some((known: any) => known.owner === owner)) {
      transaction.confirmations.push({ owner, signature, signatureType: "EOA", transactionHash: null });
    }
    return [201, { signature }];
  }

  async function propose(safe: string, body: any): Promise<Reply> {
    const { contractTransactionHash: safeTxHash, sender, signature, origin = null } = body;
    if (state.behaviour.refuse) return invalid(state.behaviour.refuse);
    if ([body.to, sender].some((address) => address !== getAddress(address))) return invalid("Not checksummed");
    if ((await hashOnChain(chain, safe, body)) !== safeTxHash) return invalid("The hash does not match");
    if (BigInt(body.nonce) < (await read(safe, "nonce"))) return invalid("The nonce is already executed");
    if ((await recoverAddress({ hash: safeTxHash, signature })) !== sender) return invalid("Not signed by the sender");
    const fields = Object.fromEntries(
      FIELDS.map((name) => [name, name === "operation" ? body[name] : `${body[name]}`]),
    );
    const fresh = { ...fields, safe, safeTxHash, origin, proposer: sender, trusted: true, confirmations: [] };
    const transaction = state.transactions.find((known) => known.safeTxHash === safeTxHash) ?? fresh;
    if ((await confirm(transaction, signature))[0] !== 201) return invalid("The sender is no owner");
    if (transaction === fresh) state.transactions.push(fresh);
    return [201];
  }

  async function list(safe: string, query: URLSearchParams): Promise<Reply> {
    const used = Number(await read(safe, "nonce"));
    const all = state.transactions
      .filter((known) => known.safe === safe && Number(known.nonce) >= Math.max(used, Number(query.get("nonce__gte"))))
      .sort((a, b) => (query.get("ordering") === "nonce" ? a.nonce - b.nonce : b.nonce - a.nonce))
      .map((known) => ({ ...known, isExecuted: false, data: known.data === "0x" ? null : known.data }))
      .map(state.behaviour.rewrite ?? ((listed) => listed));
    const results = all.slice(0, Math.min(200, Number(query.get("limit") ?? 100)));
    return [
      200,
      { count: all.length, next: all.length > results.length ? `${url}/more` : null, previous: null, results },
    ];
  }

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { pathname, searchParams } = new URL(request.url!, "http://127.0.0.1");
    const [, safe] = /^\/api\/v2\/safes\/(0x\w{40})\/multisig-transactions\/$/.exec(pathname) ?? [];
    const [, hash] = /^\/api\/v1\/multisig-transactions\/(0x\w{64})\/confirmations\/$/.exec(pathname) ?? [];
    state.requests.push(hash ? "confirm" : request.method === "GET" ? "list" : "propose");
    const { fault } = state.behaviour;
    if (fault === "hang") return new Promise(() => {});
    if (fault === "html") return [200, "<html>"];
    if (fault) return [fault, { detail: "No." }];
    if (request.headers.authorization !== `Bearer ${API_KEY}`) return [401, { detail: "Unauthorized" }];
    if (safe && safe !== getAddress(safe)) return [422, { code: 1, message: "Checksum address validation failed" }];
    if (safe) return request.method === "GET" ? list(safe, searchParams) : propose(safe, await json(request));
    const transaction = state.transactions.find((known) => known.safeTxHash === hash);
    return transaction
      ? confirm(transaction, ((await json(request)) as any).signature)
      : [404, { detail: "Not found." }];
  }

  const server = createServer((request, response) =>
    answer(request).then(
      ([status, body]) => response.writeHead(status).end(typeof body === "string" ? body : JSON.stringify(body)),
      () => response.writeHead(500).end(),
    ),
  );
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`;

  return Object.assign(state, {
    url,
    /** What an owner does in Safe's own app: proposes a transaction, or signs one that is there. Gives its hash. */
    async signInApp(signer: SandboxSigner, safe: string, given: object) {
      const fields = safeFields(given);
      const hash = await hashOnChain(chain, safe, fields);
      const signature = await sign({ hash, privateKey: signer.evm.privateKey, to: "hex" });
      const reply = await propose(safe, {
        ...fields,
        contractTransactionHash: hash,
        sender: signer.evm.address,
        signature,
      });
      if (reply[0] !== 201) throw new Error(JSON.stringify(reply));
      return hash;
    },
    reset: () => void Object.assign(state, { transactions: [], requests: [], behaviour: {} }),
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  });
}

export type SafeService = Awaited<ReturnType<typeof startSafeService>>;
