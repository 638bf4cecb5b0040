import type { Job } from "@/lib/db/job";
import { isDue, runDrills } from "./drills";
import type { ArmedPauses } from "./armed-pauses";

export const drillJob = (pauses: ArmedPauses): Job => ({
  name: "pause-drills",
  everySeconds: () => 3,
  run: () => runDrills(pauses, isDue),
});
