import { configuredLocation } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import type { OutputOptions } from "./output/report";

export interface DatabaseOptions extends OutputOptions {
  dataDir?: string;
}

/** The database that the settings and `--data-dir` name. Naming two is refused, not guessed at. */
export function locate({ dataDir }: DatabaseOptions): ReturnType<typeof configuredLocation> {
  if (dataDir !== undefined) process.env.NTT_CONSOLE_DATA_DIR = dataDir;
  const location = configuredLocation();
  if (dataDir !== undefined && "url" in location)
    throw new UserError("--data-dir names the embedded database, and DATABASE_URL a server. Leave one of them out.");
  return location;
}

export function placeOf(location: ReturnType<typeof configuredLocation>): string {
  return "url" in location ? "the database in DATABASE_URL" : location.dataDir;
}
