import type { Job } from "@/lib/db/job";
import { isDue, runDrills } from "./drills";
import { pauserFor } from "./pauser";
import { syncRuns } from "./runs";
import { flushSpool } from "./spool";
import { isGoverned, refreshStandby } from "./standby";

export const standbyJob: Job = {
  name: "pause-standby",
  everyProcess: true,
  everySeconds: () => 3,
  async run(db) {
    const { posts } = await refreshStandby(db);
    // A press must not be the first to load a platform's code.
    await Promise.all(posts.filter(isGoverned).map(({ chain }) => pauserFor(chain)));
    await flushSpool(async () => db);
    await syncRuns(db, posts);
  },
};

export const drillJob: Job = { name: "pause-drills", everySeconds: () => 3, run: (db) => runDrills(db, isDue) };

export const emergencyJobs: Job[] = [standbyJob, drillJob];
