import type { Job } from "@/lib/db/job";

export const outsideJobs: Job[] = [];
