import { z } from "zod";
import { parseWallet } from "@/lib/auth/wallet";
import { UserError } from "@/lib/ntt/problem";
import { ACTIONS } from "@/lib/ntt/transfers/plan";
import { getToken } from "@/lib/tokens/config";
import { transferToJson } from "@/lib/transfers/json";
import { findTransfer, GROUPS, listTransfers } from "@/lib/transfers/list";
import { draftOrder } from "@/lib/transfers/order";
import { prepareOrder } from "@/lib/transfers/prepare";
import { submitOrder } from "@/lib/transfers/submit";
import { route } from "../_http/route";
import { hexBytes } from "../_http/schemas";

/** Room for a VAA with every guardian's signature and a custom payload. */
const MAX_VAA_CHARACTERS = 20_000;

const transfer = z.string().max(120);
const units = z.string().regex(/^\d{1,40}$/, "Give a whole number in the coin's smallest unit, as a string.");
const hex = (length: number) =>
  hexBytes
    .refine((text) => text.length <= length, "This is too long.")
    .transform((text) => text.toLowerCase() as typeof text);

const order = z.discriminatedUnion("action", [
  z.object({ action: z.literal("release-outbound"), transfer, fee: units }),
  z.object({ action: z.literal("release-inbound"), transfer }),
  z.object({ action: z.literal("redeem"), vaa: hex(MAX_VAA_CHARACTERS), nonce: hex(66) }),
  z.object({ action: z.literal("request-delivery"), transfer, fee: units, signedQuote: hex(2_002), price: units }),
]);

// Any member may act: the contracts let anyone release and redeem, and the member's own wallet pays.
export const transferRoutes = [
  route("GET", "/api/tokens/:token/transfers", {
    summary: "List a token's held, underway and finished transfers, and how far each chain has been read",
    access: { role: "viewer", scope: "read" },
    query: z.object({
      search: z.string().max(200).optional(),
      limit: z.coerce.number().int().min(1).max(1000).optional(),
    }),
    handle: async ({ params, query, db }) => {
      const list = await listTransfers(db, await getToken(db, params.token), query);
      const groups = GROUPS.map((name) => [
        name,
        { ...list[name], transfers: list[name].transfers.map(transferToJson) },
      ]);
      return { ...Object.fromEntries(groups), chains: list.chains };
    },
  }),
  route("GET", "/api/tokens/:token/transfers/:transfer", {
    summary: "Follow one transfer",
    access: { role: "viewer", scope: "read" },
    handle: async ({ params, db }) => {
      const found = await findTransfer(db, await getToken(db, params.token), params.transfer);
      if (found === null) throw new UserError("The console holds no transfer with this id.", "not-found");
      return { ...found, transfer: transferToJson(found.transfer) };
    },
  }),
  route("POST", "/api/tokens/:token/transfer-orders", {
    summary: "Gather and check what an action on a transfer needs: a fee, a VAA or an Executor quote",
    access: "viewer",
    body: z.object({
      action: z.enum(ACTIONS),
      transfer: transfer.optional(),
      vaa: z.string().max(MAX_VAA_CHARACTERS, "This is too long for a VAA.").optional(),
    }),
    handle: async ({ params, body, db }) => ({ order: await draftOrder(db, await getToken(db, params.token), body) }),
  }),
  route("POST", "/api/tokens/:token/transfer-orders/prepare", {
    summary: "Try an order's next transaction, and build it for a wallet",
    access: "viewer",
    body: z.object({ order, address: z.string().max(100) }),
    handle: async ({ params, body, actor, db }) =>
      prepareOrder(db, await getToken(db, params.token), {
        order: body.order,
        wallet: parseWallet(body.address),
        actor,
      }),
  }),
  route("POST", "/api/tokens/:token/transfer-orders/submit", {
    summary: "Hand in an EVM transaction hash, or a signed Solana transaction",
    access: "viewer",
    body: z.object({ ticket: z.uuid("Give the ticket that came with the request."), result: z.string().max(4000) }),
    handle: async ({ params, body, db }) => submitOrder(db, await getToken(db, params.token), body),
  }),
];
