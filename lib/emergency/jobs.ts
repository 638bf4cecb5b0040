import type { Job } from "@/lib/db/job";
import { isDue, runDrills } from "./drills";

export const drillJob: Job = { name: "pause-drills", everySeconds: () => 3, run: (db) => runDrills(db, isDue) };
