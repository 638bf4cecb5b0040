import { z } from "zod";
import { parseWallet } from "@/lib/auth/wallet";
import { listLabels, setLabel } from "@/lib/tokens/labels";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

export const labelRoutes = [
  route("GET", "/api/labels", {
    summary: "List the address labels",
    access: { role: "viewer", scope: "read" },
    handle: async ({ db }) => ({ labels: await listLabels(db) }),
  }),
  route("PUT", "/api/labels/:address", {
    summary: "Label an address. With `replaces` (null for none), no other label is overwritten",
    access: "admin",
    body: z.object({ label: displayName, replaces: z.string().max(200).nullish() }),
    handle: ({ params, body, actor, db }) =>
      setLabel(db, { ...body, address: parseWallet(params.address).address, actor }),
  }),
  route("DELETE", "/api/labels/:address", {
    summary: "Remove an address's label",
    access: "admin",
    handle: ({ params, actor, db }) =>
      setLabel(db, { address: parseWallet(params.address).address, label: null, actor }),
  }),
];
