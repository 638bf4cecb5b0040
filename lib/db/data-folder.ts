import { join } from "node:path";

export const clusterFolderOf = (dataDir: string): string => join(dataDir, "database");

/** Only its owner may enter it, which is all that guards the socket inside. */
export const lockFolderOf = (dataDir: string): string => join(dataDir, "lock");

/** Holds filler files that reserve disk space. The database deletes them when the disk fills up. */
export const reserveFolderOf = (dataDir: string): string => join(dataDir, "reserved");
