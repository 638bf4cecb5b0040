import type { Route } from "../_http/route";

export const outsideRoutes: Route[] = [];
