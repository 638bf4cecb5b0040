import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { startMesh } from "../support/mesh";
import { whole, type Row } from "../support/row";
import { ALMOST_EMPTY, startSite } from "../support/site";

const CHUNKS = new URL("../../dist/server/.next/static/chunks/", import.meta.url);
/** The events by which a page finds wallets, and the requests that it signs with. */
const WALLET_CODE = /eip6963:requestProvider|wallet-standard:app-ready|eth_signTypedData/;

export const bundleRow: Row = async (bench) => {
  const site = await startSite(bench, await startMesh(bench, { evm: 2, solana: true }), ALMOST_EMPTY);
  const html = await (await site.get("/emergency")).text();
  // A browser that knows modules skips the polyfills. The page's data names chunks that no tag does.
  const named = html.replace(/<script[^>]*noModule[^>]*>/gi, "").match(/static\/chunks\/[\w./~%-]+\.js/g) ?? [];
  const scripts = await Promise.all([...new Set(named)].map(async (path) => (await site.get(`/_next/${path}`)).text()));
  const kb = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0) / 1000;

  const built = readdirSync(CHUNKS, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));
  if (scripts.length === 0 || !built.some((name) => WALLET_CODE.test(readFileSync(new URL(name, CHUNKS), "utf8")))) {
    throw new Error("The page's scripts, or the wallet code, could not be told apart in the build.");
  }
  const hasWallet = scripts.some((script) => WALLET_CODE.test(script));
  return {
    figure: `${whole(kb)} KB in ${scripts.length} files, ${hasWallet ? "with" : "without"} wallet code`,
    met: kb < 200 && !hasWallet,
  };
};
