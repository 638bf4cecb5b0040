// Finds the packages whose code a build put into dist/. They are devDependencies, so npm cannot tell.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Where the build lists them, by their folders as package-lock.json names them. */
export const BUNDLED_LIST = "dist/bundled.json";

function filesUnder(folder) {
  return readdirSync(folder, { recursive: true }).map((path) => path.replaceAll("\\", "/"));
}

/** The files that gave bytes to an esbuild build. Those that tree shaking emptied are left out. */
export function esbuildSources({ outputs }) {
  const inputs = Object.values(outputs).flatMap((output) => Object.entries(output.inputs));
  return inputs.flatMap(([path, { bytesInOutput }]) => (bytesInOutput > 0 ? path : []));
}

function sourcesOf({ sources = [], sections = [] }) {
  return [...sources.map(decodeURIComponent), ...sections.flatMap(({ map }) => sourcesOf(map))];
}

/** The files behind dist/server: those that Next bundled for the server or the browser, and those that it copied. */
export function serverSources(root) {
  const mapsIn = (folder) =>
    filesUnder(join(root, folder)).flatMap((path) => (path.endsWith(".map") ? `${folder}/${path}` : []));
  const [server, browser] = [mapsIn(".next/server"), mapsIn(".next/static")];
  if (server.length === 0 || browser.length === 0) {
    throw new Error("Next wrote no source maps, so what it bundled is not known. Turn them on in next.config.js.");
  }
  const shipped = server.filter((map) => existsSync(join(root, "dist/server", map.slice(0, -".map".length))));
  const bundled = [...shipped, ...browser].flatMap((map) =>
    sourcesOf(JSON.parse(readFileSync(join(root, map), "utf8"))),
  );
  const copied = filesUnder(join(root, "dist/server/node_modules")).map((path) => `node_modules/${path}`);
  return [...bundled, ...copied];
}

/** The installed packages that these files belong to. A copy that a package carries inside itself counts as that package. */
export function packagesOf(files, lock) {
  const found = new Set();
  for (const file of new Set(files)) {
    const start = file.search(/(?<=^|[/:])node_modules\//);
    if (start === -1) continue;
    const parts = file.slice(start).split("/");
    while (parts.length > 0 && !lock.packages[parts.join("/")]) parts.pop();
    if (parts.length > 0) found.add(parts.join("/"));
    else if (/node_modules\/(@[^/]+\/)?[^@/][^/]*\//.test(file))
      throw new Error(`${file} is bundled, but package-lock.json does not list its package. Run npm ci.`);
  }
  return [...found].sort();
}

/** A project that depends on these packages at their locked versions and on nothing else, for `npm audit` to read. */
export function projectOf(folders, lock) {
  const dependencies = {};
  const packages = { "": { dependencies } };
  for (const [i, folder] of folders.entries()) {
    const { name = folder.split("node_modules/").at(-1), version } = lock.packages[folder];
    // A second version of a package needs a name of its own.
    const alias = name in dependencies ? `${name}-${i}` : name;
    dependencies[alias] = `npm:${name}@${version}`;
    packages[`node_modules/${alias}`] = { name, version };
  }
  return { "package.json": { dependencies }, "package-lock.json": { lockfileVersion: 3, packages } };
}
