import type { Route } from "../_http/route";

export const watchRoutes: Route[] = [];
