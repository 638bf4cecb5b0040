import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)).replace(/[\\/]$/, "") } },
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    // Generous on purpose: these only end a hang. Speed is shown by the benchmark.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 3,
    // Loading the chain clients takes seconds, so a worker does it once. setup.ts resets it between files.
    isolate: false,
    setupFiles: ["test/support/setup.ts"],
    // Optimising PGlite's WebAssembly costs a short-lived process more than it saves.
    execArgv: ["--liftoff-only"],
    // A chain that a test forgot to override fails, rather than reach a public RPC.
    // Nor does any test read or make a key in the developer's own data folder.
    env: { NTT_CONSOLE_PUBLIC_RPC: "off", NTT_CONSOLE_SECRET_KEY: "11".repeat(32) },
    // The ESM build of the official Solana NTT SDK does not load in plain Node.
    server: { deps: { inline: [/@wormhole-foundation\/sdk-solana/] } },
  },
});
