import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)).replace(/[\\/]$/, "") } },
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    // Generous on purpose: these only end a hang. Speed is shown by the benchmark.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    // A chain that a test forgot to override fails, rather than reach a public RPC.
    env: { NTT_CONSOLE_PUBLIC_RPC: "off" },
    // The ESM build of the official Solana NTT SDK does not load in plain Node.
    server: { deps: { inline: [/@wormhole-foundation\/sdk-solana/] } },
  },
});
