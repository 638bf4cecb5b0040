import { pauseRoutes } from "@/app/_pause/routes";
import { UserError } from "@/lib/ntt/problem";
import { openApiDocument } from "../_http/openapi";
import { route, type ApiRoute } from "../_http/route";
import { alertRoutes } from "./alerts";
import { apiTokenRoutes } from "./api-tokens";
import { auditRoutes } from "./audit";
import { authRoutes } from "./auth";
import { endpointRoutes } from "./endpoints";
import { healthRoute } from "./health";
import { incidentRoutes } from "./incidents";
import { labelRoutes } from "./labels";
import { legRoutes } from "./legs";
import { memberRoutes } from "./members";
import { metricsRoute } from "./metrics";
import { proposalRoutes } from "./proposals";
import { signerRoutes } from "./signers";
import { tokenRoutes } from "./tokens";
import { emergencyRoutes } from "./emergency";
import { actionRoutes } from "./actions";
import { importRoutes } from "./imports";
import { monitorRoutes } from "./monitor";
import { transceiverRoutes } from "./transceivers";
import { transferRoutes } from "./transfers";
import { tripwireRoutes } from "./tripwire";

/** The pause process answers its routes before they get here. They are listed for the API's description. */
function notHere(): never {
  throw new UserError("There is no such route. /api/openapi.json lists them.", "not-found");
}

/** Every route of the HTTP API, each with who may call it. */
export const routes: readonly ApiRoute[] = [
  healthRoute,
  metricsRoute,
  ...pauseRoutes(notHere),
  ...authRoutes,
  ...memberRoutes,
  ...apiTokenRoutes,
  ...endpointRoutes,
  ...labelRoutes,
  ...tokenRoutes,
  ...proposalRoutes,
  ...legRoutes,
  ...emergencyRoutes,
  ...tripwireRoutes,
  ...incidentRoutes,
  ...actionRoutes,
  ...transceiverRoutes,
  ...signerRoutes,
  ...importRoutes,
  ...monitorRoutes,
  ...alertRoutes,
  ...transferRoutes,
  ...auditRoutes,
  route("GET", "/api/openapi.json", {
    summary: "Describe this API",
    access: "public",
    handle: ({ origin }) => openApiDocument(routes, origin),
  }),
];
