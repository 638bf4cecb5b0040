import type { Overrides } from "../deployment";
import { knownChains, platformOf } from "../chains";
import { fromRpcEntries } from "../rpc-entries";
import { parseAddress } from "./address";
import { matchName } from "./names";
import { readRpcEntries } from "./rpc";
import { chainKeys, expectKeys, readSections, refuse, subsection, textField, type Section } from "./section";

/** The Wormhole SDK has further settings for a chain, so only a key that looks meant for its RPC is refused. */
function refuseOtherRpcKeys(entry: Section | undefined): void {
  if (entry === undefined || entry.object.has("rpc")) return;
  for (const key of entry.object.keys()) {
    if (/^(rpc.{2,}|urls?|endpoints?)$/i.test(key)) refuse(entry, key, 'This key is not known. Did you mean "rpc"?');
  }
}

/** Reads the `ntt` CLI's `overrides.json`. A chain's `rpc` may also be a list, in order of preference. */
export function parseOverrides(input: Uint8Array | string): Overrides {
  return readSections(input, (root) => {
    expectKeys(root, ["chains"]);
    for (const key of root.object.keys()) {
      if (matchName(key, knownChains)) refuse(root, key, 'A chain belongs under "chains". Move it there.');
    }
    const overrides: Overrides = {};
    const section = subsection(root, "chains");
    for (const chain of section ? chainKeys(section) : []) {
      if (platformOf(chain) === null) continue;
      const entry = subsection(section, chain, ["rpc", "httpHeaders", "contracts"]);
      refuseOtherRpcKeys(entry);
      const contracts = subsection(entry, "contracts", ["coreBridge"]);
      const coreBridge = textField(contracts, "coreBridge", (text) => parseAddress(chain, text));
      overrides[chain] = { ...fromRpcEntries(entry ? readRpcEntries(entry) : []), ...(coreBridge && { coreBridge }) };
    }
    // A typo here would silently send requests to a public RPC.
    for (const { path, meant } of root.report.misspeltKeys) {
      root.report.problems.push({ path, message: `This key is not known. Did you mean "${meant}"?` });
    }
    return overrides;
  });
}
