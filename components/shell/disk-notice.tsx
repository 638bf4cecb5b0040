import type { ReactNode } from "react";
import { Notice } from "@/components/kit";
import { describeDisk, isBlocked, readDisk } from "@/lib/db/disk";
import { settings } from "@/lib/runtime/settings";

/** Says on every page that the data folder's disk needs attention. */
export function DiskNotice(): ReactNode {
  const { dataDir, databaseUrl } = settings();
  const disk = readDisk(dataDir);
  const fault = describeDisk(disk);
  if (fault === null) return null;
  const refusing = isBlocked(disk) && databaseUrl === undefined;
  return (
    <Notice tone={refusing ? "danger" : "warn"} title={fault.title}>
      {fault.advice} {refusing && "Until then, changes are refused. The emergency pause still works."}
    </Notice>
  );
}
