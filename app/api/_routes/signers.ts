import { loadSignerTable } from "@/lib/rotation/table";
import { getToken } from "@/lib/tokens/config";
import { route } from "../_http/route";

export const signerRoutes = [
  route("GET", "/api/tokens/:token/signers", {
    summary: "List who signs for each of a token's multisigs, and how those differ",
    access: { role: "viewer", scope: "read" },
    handle: async ({ params, db, app }) => loadSignerTable(app.armedPauses, await getToken(db, params.token)),
  }),
];
