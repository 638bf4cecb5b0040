import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";

/** One folder for each release, holding what it stored. */
export const releasesDir = fileURLToPath(new URL("../fixtures/releases", import.meta.url));

export const RELEASE_KEY = "22".repeat(32);
export const RELEASE_PASSPHRASE = "a kit from an earlier release";

/** A wide window folds the cluster's three near-identical databases into one. */
export function packFolder(dir: string): Buffer {
  const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 10 };
  return brotliCompressSync(execFileSync("tar", ["-cf", "-", "-C", dir, "."], { maxBuffer: 2 ** 28 }), { params });
}

export function unpackFolder(packed: Buffer, dir: string): void {
  execFileSync("tar", ["-xf", "-", "--no-same-owner", "-C", dir], { input: brotliDecompressSync(packed) });
}
