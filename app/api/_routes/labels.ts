import { z } from "zod";
import { parseWallet } from "@/lib/auth/wallet";
import { listLabels, setLabel } from "@/lib/tokens/labels";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

export const labelRoutes = [
  route({
    method: "GET",
    path: "/api/labels",
    summary: "List the address labels",
    access: { role: "viewer", scope: "read" },
    handle: async ({ db }) => ({ labels: await listLabels(db) }),
  }),
  route({
    method: "PUT",
    path: "/api/labels/:address",
    summary: "Label an address",
    access: "admin",
    body: z.object({ label: displayName }),
    handle: ({ params, body, actor, db }) =>
      setLabel(db, { address: parseWallet(params.address).address, label: body.label, actor }),
  }),
  route({
    method: "DELETE",
    path: "/api/labels/:address",
    summary: "Remove an address's label",
    access: "admin",
    handle: ({ params, actor, db }) =>
      setLabel(db, { address: parseWallet(params.address).address, label: null, actor }),
  }),
];
