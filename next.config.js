/** @type {import("next").NextConfig} */
const config = {
  output: "standalone",
  // Without a fixed root, a lockfile in a parent folder would change the shape of the standalone tree.
  outputFileTracingRoot: import.meta.dirname,
  turbopack: {
    root: import.meta.dirname,
    // The Node build of this package looks for a native addon, and warns when there is none.
    resolveAlias: { "bigint-buffer": "./node_modules/bigint-buffer/dist/browser.js" },
  },
  // PGlite finds its WebAssembly and data files beside its own code, so it cannot be bundled.
  serverExternalPackages: ["@electric-sql/pglite"],
  // The build reads the source maps to learn which packages are bundled, and ships none of them. They must name the
  // installed files, not the sources that those were made from.
  productionBrowserSourceMaps: true,
  experimental: { turbopackInputSourceMaps: false },
  // CI checks types. Checking them again would double the wait for a first run.
  typescript: { ignoreBuildErrors: true },
  // Titles come with the page. Streamed ones leave it nameless for a moment, just as a screen reader announces it.
  htmlLimitedBots: /./,
  images: { unoptimized: true },
  poweredByHeader: false,
  devIndicators: false,
};

export default config;
