import { expect } from "vitest";
import type { Db } from "@/lib/db";
import type { Overrides } from "@/lib/ntt/deployment";
import { planOf, type Plan } from "@/lib/ntt/transfers/plan";
import { reloadSettings } from "@/lib/runtime/settings";
import type { Sandbox } from "@/sandbox";
import { multisigSigners } from "@/sandbox/signers";
import { createToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { browserPlatformFor } from "@/lib/platforms/browser";
import { requestProblems, type Signing } from "@/lib/transactions/sign";
import { followOrders } from "@/lib/transfers/follow-up";
import type { TransferJson } from "@/lib/transfers/json";
import { orderContextOf, type OrderRequest } from "@/lib/transfers/order";
import { scanTransfers } from "@/lib/transfers/scan";
import { testApi } from "../support/api";
import { fulfil } from "../support/proposals";
import { startQuoter, startWormholescan } from "./services";

export const [holder, operator] = multisigSigners;

/** Starts both mocks, and points this process's settings at them. */
export async function startServices() {
  const [wormholescan, executor] = await Promise.all([startWormholescan(), startQuoter()]);
  process.env.NTT_CONSOLE_WORMHOLESCAN_URL = wormholescan.url;
  process.env.NTT_CONSOLE_EXECUTOR_URL = executor.url;
  reloadSettings();
  return { wormholescan, executor, stop: () => Promise.all([wormholescan.stop(), executor.stop()]) };
}

/** What the browser finds wrong with a step of a plan. */
export async function checkRequest(plan: Plan, step: Pick<Signing, "request" | "address">): Promise<string[]> {
  const check = await browserPlatformFor(plan.chainContext.chain).transferCheck();
  return requestProblems({ ...plan.chainContext, ...step, check: () => check(plan, step.request) });
}

/** Imports a token, and drives its transfers through the HTTP API as the page does. */
export async function driveTransfers(
  db: Db,
  sandbox: Pick<Sandbox, "evm" | "deployment">,
  { name = "DEMO", overrides }: { name?: string; overrides: Overrides },
) {
  const token = await createToken(db, { name, text: sandbox.deployment, overrides, actor: { type: "system" } });
  const member = await testApi(db).as("viewer", { name: `Operator of ${name}` });
  const base = `/api/tokens/${token.slug}`;
  const ok = ({ status, body }: { status: number; body: any }) => {
    if (status !== 200)
      throw new Error(body.errors.map(({ path, message }: any) => (path ? `${path}: ` : "") + message).join());
    return body;
  };
  const read = () => refreshObservation(db, token);
  await read();
  let auditFrom = 0;

  /** Drafts an order, and gives what the browser does with it: prepare a step, checked against its own plan. */
  async function draft(orderRequest: OrderRequest) {
    const { order } = ok(await member.post(`${base}/transfer-orders`, orderRequest));
    const plan = planOf(order, await orderContextOf(db, token, orderRequest.transfer));
    const { address } = plan.chainContext.chain === "Solana" ? operator.solana : operator.evm;
    async function prepare() {
      const prepared = ok(await member.post(`${base}/transfer-orders/prepare`, { order, address }));
      expect(await checkRequest(plan, { request: prepared.request, address })).toEqual([]);
      return prepared;
    }
    return { order, plan, address, prepare };
  }

  const submit = async (ticket: string, result: string) =>
    ok(await member.post(`${base}/transfer-orders/submit`, { ticket, result }));

  return {
    ...{ token, member, base, read, draft, submit },
    /** Two rounds of the job: the second looks up what the first found on another chain. */
    async scan(rounds = 2) {
      for (let round = 0; round < rounds; round++) await scanTransfers(db, token);
      await followOrders(db, token);
    },
    async list(query = "") {
      const { held, underway, finished, chains } = ok(await member.get(`${base}/transfers${query}`));
      const rows = (group: any): TransferJson[] => group.transfers;
      return { held: rows(held), underway: rows(underway), finished: rows(finished), chains };
    },
    get: async (id: string) => ok(await member.get(`${base}/transfers/${id}`)),
    /** Carries an action through, and gives its transactions. */
    async act(orderRequest: OrderRequest) {
      const { prepare } = await draft(orderRequest);
      const transactions: string[] = [];
      for (;;) {
        const { ticket, request, remaining } = await prepare();
        const { status, transaction } = await submit(ticket, await fulfil(sandbox as Sandbox, operator, request));
        expect(status).toBe("confirmed");
        transactions.push(transaction);
        if (remaining === 0) return transactions;
      }
    },
    audited: () =>
      db.auditEntry.findMany({ where: { area: "transfer", seq: { gt: auditFrom } }, orderBy: { seq: "asc" } }),
    /** Forgets what was scanned and read, as after the chains have gone back to a snapshot. */
    async reset() {
      const where = { tokenSlug: token.slug };
      await db.transfer.deleteMany({ where });
      await db.transferScan.deleteMany({ where });
      await db.preparedOrder.deleteMany({ where });
      await db.chainReading.deleteMany({ where });
      await read();
      auditFrom = await db.auditEntry.count();
    },
  };
}

export type Driver = Awaited<ReturnType<typeof driveTransfers>>;
