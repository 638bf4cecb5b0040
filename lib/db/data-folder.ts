import { join } from "node:path";

export const clusterFolderOf = (dataDir: string): string => join(dataDir, "database");

/** The lock folder. Only its owner may enter it, and that is all that protects the socket inside. */
export const lockFolderOf = (dataDir: string): string => join(dataDir, "lock");

/** Holds filler files that reserve disk space. The database deletes them when the disk fills up. */
export const reserveFolderOf = (dataDir: string): string => join(dataDir, "reserved");
