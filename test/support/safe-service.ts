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

type Reply = [status: number, body?: unknown, headers?: Record<string, string>];

/** What the service, or the gateway in front of Safe's own, answers when it cannot serve. */
const FAULTS = {
  401: [401, { detail: "Unauthorized" }],
  403: [403, { detail: "Forbidden" }],
  413: [413, "<h1>Request Entity Too Large</h1>"],
  429: [429, { detail: "Too Many Requests" }],
  503: [503, { exception: "Problem connecting to Ethereum network", trace: "NodeConnectionException" }],
  html: [200, "<html>"],
  moved: [308, "", { location: "/elsewhere" }],
} satisfies Record<string, Reply>;

/** The free plan's. */
const REQUESTS_A_SECOND = 5;

interface Behaviour {
  /** Answers every request so, or never answers. */
  fault?: keyof typeof FAULTS | "hang";
  /** How many requests are left of the month's quota. */
  quota?: number;
  /** A Safe that it may not serve. */
  banned?: string;
  /** A signer whose signatures it does not take. */
  bannedSigner?: string;
  /** Refuses proposals with 422 and this reason. */
  refuse?: string;
  /** Changes each transaction as it is listed. */
  rewrite?(listed: any): any;
}

/**
 * A loopback Safe Transaction Service with the three endpoints that the console uses. Like the real one, it wants a
 * bearer key and checksummed addresses, limits requests and pages, and checks each hash, nonce and signer against the
 * Safe on chain.
 */
export async function startSafeService(chain: EvmNode) {
  const read = (address: string, functionName: string): Promise<any> =>
    chain.client.readContract({ address: address as Hex, abi, functionName });
  const state = { transactions: [] as any[], requests: [] as string[], behaviour: {} as Behaviour };
  let times: number[] = [];
  const invalid = (message: string): Reply => [422, { nonFieldErrors: [message] }];

  async function confirm(transaction: any, signature: Hex): Promise<Reply> {
    const owner = await recoverAddress({ hash: transaction.safeTxHash, signature });
    if (!(await read(transaction.safe, "getOwners")).includes(owner))
      return [400, { signature: [`Signer=${owner} is not an owner`] }];
    if (owner === state.behaviour.bannedSigner)
      return [400, { signature: [`Signer=${owner} is not authorized to interact with the service`] }];
    if (!transaction.confirmations.some((known: any) => known.owner === owner)) {
      transaction.confirmations.push({ owner, signature, signatureType: "EOA", transactionHash: null });
    }
    return [201, { signature }];
  }

  async function propose(safe: string, body: any): Promise<Reply> {
    const { contractTransactionHash: safeTxHash, sender, signature, origin = null } = body;
    if (state.behaviour.refuse) return invalid(state.behaviour.refuse);
    if (origin?.length > 200) return [422, { origin: ["Ensure this field has no more than 200 characters."] }];
    if ([body.to, sender].some((address) => address !== getAddress(address))) return invalid("Not checksummed");
    if ((await hashOnChain(chain, safe, body)) !== safeTxHash) return invalid("The hash does not match");
    if (BigInt(body.nonce) < (await read(safe, "nonce"))) return invalid("The nonce is already executed");
    if ((await recoverAddress({ hash: safeTxHash, signature })) !== sender) return invalid("Not signed by the sender");
    const fields = Object.fromEntries(
      FIELDS.map((name) => [name, name === "operation" ? body[name] : `${body[name]}`]),
    );
    const fresh = { ...fields, safe, safeTxHash, origin, proposer: sender, trusted: true, confirmations: [] };
    const transaction = state.transactions.find((known) => known.safeTxHash === safeTxHash) ?? fresh;
    const [status, refusal] = await confirm(transaction, signature);
    if (status !== 201) return invalid((refusal as any).signature[0]);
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
    const offset = Number(query.get("offset"));
    const end = offset + Math.min(200, Number(query.get("limit") ?? 100));
    query.set("offset", `${end}`);
    const next = all.length > end ? `${url}/v2/safes/${safe}/multisig-transactions/?${query}` : null;
    return [200, { count: all.length, next, previous: null, results: all.slice(offset, end) }];
  }

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { pathname, searchParams } = new URL(request.url!, "http://127.0.0.1");
    const [, safe] = /^\/api\/v2\/safes\/(0x\w{40})\/multisig-transactions\/$/.exec(pathname) ?? [];
    const [, hash] = /^\/api\/v1\/multisig-transactions\/(0x\w{64})\/confirmations\/$/.exec(pathname) ?? [];
    state.requests.push(hash ? "confirm" : request.method === "GET" ? "list" : "propose");
    const { fault, quota, banned } = state.behaviour;
    if (fault) return fault === "hang" ? new Promise(() => {}) : FAULTS[fault];
    if (request.headers.authorization !== `Bearer ${API_KEY}`) return FAULTS[401];
    times = [...times.filter((time) => time > Date.now() - 1000), Date.now()];
    if (times.length > REQUESTS_A_SECOND) return FAULTS[429];
    if (quota === 0) return [429, { detail: "Monthly quota exceeded." }];
    if (quota) state.behaviour.quota = quota - 1;
    if (!safe && !hash) return [404, "<h1>Not Found</h1>"];
    if (safe && safe === banned) return [451, { detail: "Safe is unavailable for legal reasons" }];
    if (safe && safe !== getAddress(safe)) return [422, { code: 1, message: "Checksum address validation failed" }];
    if (safe) return request.method === "GET" ? list(safe, searchParams) : propose(safe, await json(request));
    const transaction = state.transactions.find((known) => known.safeTxHash === hash);
    return transaction
      ? confirm(transaction, ((await json(request)) as any).signature)
      : [404, { detail: `Multisig transaction with safe-tx-hash=${hash} was not found` }];
  }

  const server = createServer((request, response) =>
    answer(request).then(
      ([status, body, headers]) =>
        response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body)),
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
    reset() {
      times = [];
      Object.assign(state, { transactions: [], requests: [], behaviour: {} });
    },
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  });
}

export type SafeService = Awaited<ReturnType<typeof startSafeService>>;
