import { RpcError, RpcUnreachable, type Rpc } from "./rpc";

interface Pending {
  body: { jsonrpc: "2.0"; id: number; method: string; params: readonly unknown[] };
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

interface Answer {
  id?: number;
  result?: unknown;
  error?: { code: number; message: string; data?: unknown };
}

export interface HttpRpcOptions {
  /** Tried in order. */
  urls: readonly string[];
  timeoutMs?: number;
}

async function post(url: string, batch: Pending[], timeoutMs: number): Promise<Answer[]> {
  const bodies = batch.map(({ body }) => body);
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(bodies.length === 1 ? bodies[0] : bodies),
    signal: AbortSignal.timeout(timeoutMs),
  });
  return [(await response.json()) as Answer | Answer[]].flat();
}

/** A batching JSON-RPC client over one or more HTTP addresses. */
export function httpRpc({ urls, timeoutMs = 10_000 }: HttpRpcOptions): Rpc {
  let queue: Pending[] = [];
  let nextId = 1;

  async function flush(): Promise<void> {
    const batch = queue;
    queue = [];
    let answers: Answer[] = [];
    for (const url of urls) {
      answers = await post(url, batch, timeoutMs).catch(() => []);
      if (answers.length === batch.length) break;
    }
    for (const { body, resolve, reject } of batch) {
      const answer = answers.find(({ id }) => id === body.id);
      if (answer === undefined) reject(new RpcUnreachable("The RPC gave no usable answer."));
      else if (answer.error) reject(new RpcError(answer.error));
      else resolve(answer.result);
    }
  }

  return {
    request: <T>(method: string, params: readonly unknown[] = []): Promise<T> =>
      new Promise<unknown>((resolve, reject) => {
        if (queue.length === 0) setTimeout(() => void flush(), 0);
        queue.push({ body: { jsonrpc: "2.0", id: nextId++, method, params }, resolve, reject });
      }) as Promise<T>,
  };
}
