import { apiOf } from "@/app/_lib/api";
import { application } from "@/app/_lib/current";
import { dispatch } from "../_http/dispatch";
import { routes } from "../_routes/table";

export const dynamic = "force-dynamic";

const handle = (request: Request): Promise<Response> => dispatch(request, { ...apiOf(application()), routes });

export { handle as DELETE, handle as GET, handle as OPTIONS, handle as PATCH, handle as POST, handle as PUT };
