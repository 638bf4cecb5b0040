import type { ReactNode } from "react";
import { Notice, type Tone } from "@/components/kit";
import type { RouteTrouble } from "@/lib/ntt/route-map";
import { routeLooks } from "./route-view";

export const toneOf = ({ status }: RouteTrouble): Tone =>
  status === "broken" || status === "paused" ? "danger" : "warn";

/** Says how many routes do not deliver, whatever the config says. */
export function RouteNotices({ troubles }: { troubles: RouteTrouble[] }): ReactNode {
  return troubles.map((trouble) => (
    <Notice key={trouble.status} tone={toneOf(trouble)} title={trouble.text}>
      {routeLooks[trouble.status].meaning}
    </Notice>
  ));
}
