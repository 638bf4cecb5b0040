import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { concat, encodePacked, keccak256, stringToHex } from "viem";
import { sign } from "viem/accounts";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { sandboxSigner } from "@/sandbox/signers";

type Answer = [status: number, body: unknown, headers?: Record<string, string>];

async function serve(answer: (request: { route: string; body: any }) => Promise<Answer> | Answer) {
  const requests: { route: string; body: any }[] = [];
  const answers: Answer[] = [];
  const server = createServer(async (incoming, response) => {
    const body = incoming.method === "POST" ? await json(incoming) : undefined;
    const request = { route: `${incoming.method} ${incoming.url}`, body };
    requests.push(request);
    const [status, reply, headers] = answers.shift() ?? (await answer(request));
    response.writeHead(status, headers).end(typeof reply === "string" ? reply : JSON.stringify(reply));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    /** Gives the next requests these answers, one each. */
    answerNext: (...next: Answer[]) => void answers.push(...next),
    stop: () => (server.closeAllConnections(), new Promise((resolve) => server.close(resolve))),
  };
}

/** An error as Wormholescan words it, with a gRPC status code. */
export const wormholescanError = (status: number, code: number, message: string): Answer => [
  status,
  { code, message, details: [{ request_id: "1" }] },
];

const REQUESTS_A_MINUTE = 60;

/**
 * Wormholescan's guardian endpoint: `GET /v1/signed_vaa/:chain/:emitter/:sequence`, in base64, or a 404. Its rate
 * limit's minute lasts until `clear`.
 */
export async function startWormholescan() {
  const vaas = new Map<string, Hex>();
  let asked = 0;
  const server = await serve(({ route }) => {
    if (++asked > REQUESTS_A_MINUTE) return [429, "Too Many Requests", { "retry-after": "42" }];
    const [, emitter, sequence] = /^GET \/v1\/signed_vaa\/\d+\/(\w+)\/(\w+)$/.exec(route) ?? [];
    if (emitter === undefined) return wormholescanError(500, 13, "INTERNAL ERROR");
    if (!/^[0-9a-f]{64}$/i.test(emitter)) return wormholescanError(400, 3, "MALFORMED EMITTER_ADDR");
    if (!/^\d+$/.test(sequence)) return wormholescanError(400, 3, "MALFORMED SEQUENCE NUMBER");
    const vaa = vaas.get(route);
    if (!vaa) return wormholescanError(404, 5, "NOT FOUND");
    return [200, { vaaBytes: Buffer.from(vaa.slice(2), "hex").toString("base64") }];
  });
  /** `served` stands in for a service that answers with the wrong VAA. */
  function publish(vaa: Hex, served = vaa) {
    const { from, emitter, sequence } = parseVaa(vaa);
    vaas.set(`GET /v1/signed_vaa/${wormholeChainId(from)}/${emitter.slice(2)}/${sequence}`, served);
  }
  return { ...server, publish, clear: () => void (vaas.clear(), (asked = 0)) };
}

export const quoter = sandboxSigner("Quoter");
export const payee = sandboxSigner("Payee");

/** Dollar prices have ten decimals: $2,000 for an EVM coin, and $100 for SOL. */
const dollarsOn = (chain: number) => (chain === 1 ? 100n : 2_000n) * 10n ** 10n;

export interface QuoteTerms {
  srcChain: number;
  dstChain: number;
  expiry?: number;
  baseFee?: bigint;
  payeeAddress?: Hex;
  signer?: typeof quoter;
}

/** An EQ01 quote, packed field by field as the Executor's specification lists them. */
export async function signQuote(terms: QuoteTerms): Promise<Hex> {
  const { srcChain, dstChain, baseFee = 1_000n, signer = quoter } = terms;
  const { expiry = Math.floor(Date.now() / 1000) + 3_600 } = terms;
  const { payeeAddress = toUniversal((srcChain === 1 ? payee.solana : payee.evm).address) } = terms;
  const body = encodePacked(
    ["bytes4", "address", "bytes32", "uint16", "uint16", "uint64", "uint64", "uint64", "uint64", "uint64"],
    [
      ...([stringToHex("EQ01"), quoter.evm.address, payeeAddress, srcChain, dstChain, BigInt(expiry)] as const),
      ...([baseFee, 1_000_000n, dollarsOn(srcChain), dollarsOn(dstChain)] as const),
    ],
  );
  return concat([body, await sign({ hash: keccak256(body), privateKey: signer.evm.privateKey, to: "hex" })]);
}

/** A quoter with the three routes of the Executor's API specification, under `/v0`. */
export async function startQuoter() {
  const behaviour = {
    terms: {} as Partial<QuoteTerms>,
    estimatedCost: undefined as string | undefined,
    prefixes: ["ERV1", "ERN1"],
    limits: { maxGasLimit: "5000000", maxMsgValue: "100000000" } as { maxGasLimit?: string; maxMsgValue?: string },
    relay: { status: "pending" } as { status: string; failureCause?: string },
    refusal: undefined as string | undefined,
  };
  const defaults = { ...behaviour };
  const server = await serve(async ({ route, body }) => {
    if (route === "GET /v0/capabilities") {
      const capability = { requestPrefixes: behaviour.prefixes, ...behaviour.limits };
      return [200, Object.fromEntries([1, 10002, 10004].map((chain) => [chain, capability]))];
    }
    if (behaviour.refusal) return [400, { message: behaviour.refusal, statusCode: 400 }];
    if (route === "POST /v0/quote" && Number.isInteger(body.srcChain) && Number.isInteger(body.dstChain)) {
      const signedQuote = await signQuote({ srcChain: body.srcChain, dstChain: body.dstChain, ...behaviour.terms });
      return [200, { signedQuote, estimatedCost: behaviour.estimatedCost }];
    }
    if (route === "POST /v0/status/tx" && typeof body.txHash === "string") {
      return [200, [{ id: "1", chainId: body.chainId, txHash: body.txHash, ...behaviour.relay }]];
    }
    return [400, { message: "Bad request", statusCode: 400 }];
  });
  const reset = () => void (Object.assign(behaviour, defaults), (server.requests.length = 0));
  return { ...server, url: `${server.url}/v0`, behaviour, reset };
}
