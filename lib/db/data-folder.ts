import { join } from "node:path";

export const clusterFolderOf = (dataDir: string): string => join(dataDir, "database");

/** Only its owner may enter it, which is all that guards the socket inside. */
export const lockFolderOf = (dataDir: string): string => join(dataDir, "lock");

/** Holds nothing but room on the disk, which the database gives up when the rest has run out. */
export const reserveFolderOf = (dataDir: string): string => join(dataDir, "reserved");
