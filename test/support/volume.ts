import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestContext } from "vitest";
import { MB } from "@/lib/db/disk";

/** A small disk of the test's own. The test is skipped where this user may not mount one. */
export function smallVolume({ skip, onTestFinished }: TestContext, megabytes: number) {
  const path = mkdtempSync(join(tmpdir(), "ntt-volume-"));
  const mounted = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${megabytes}m`, "tmpfs", path]).status === 0;
  onTestFinished(() => {
    if (mounted) spawnSync("umount", ["--lazy", path]);
    rmSync(path, { recursive: true });
  });
  skip(!mounted, "Mounting a tmpfs needs root on Linux.");
  let fillers = 0;
  return {
    dataDir: join(path, "data"),
    /** Takes all but so many megabytes of what is free. */
    leave(left: number) {
      const { bavail, bsize } = statfsSync(path);
      writeFileSync(join(path, `filler-${fillers++}`), Buffer.alloc(Math.max(0, bavail * bsize - left * MB)));
    },
    free() {
      while (fillers > 0) rmSync(join(path, `filler-${--fillers}`));
    },
  };
}
