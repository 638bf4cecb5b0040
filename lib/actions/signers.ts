import { signerIn } from "@/lib/owners/roster";
import { parseWallet } from "@/lib/auth/wallet";
import type { Address } from "@/lib/ntt/address";
import { platformOf, type Chain, type PlatformName } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { UserError } from "@/lib/ntt/problem";
import { roleMultisigs, type RoleMultisig } from "@/lib/rotation/multisigs";
import type { ActionOf } from "./action";
import { inField, refuse, stateIn, type Context } from "./fields";

interface Key {
  address: Address;
  platform: PlatformName;
  field: string;
}

interface Request {
  replace: { from: Key; to: Key }[];
  add: Key[];
  remove: Key[];
  threshold?: number;
}

const keysOf = ({ replace, add, remove }: Request): Key[] => [
  ...replace.flatMap(({ from, to }) => [from, to]),
  ...add,
  ...remove,
];

function parseRequest({ replace = [], add = [], remove = [], threshold }: ActionOf<"signers">): Request {
  const key = (text: string, field: string): Key => ({ ...inField(field, () => parseWallet(text)), field });
  const request = {
    replace: replace.map(({ from, to }, i) => ({
      from: key(from, `replace.${i}.from`),
      to: key(to, `replace.${i}.to`),
    })),
    add: add.map((text, i) => key(text, `add.${i}`)),
    remove: remove.map((text, i) => key(text, `remove.${i}`)),
    threshold,
  };
  const keys = keysOf(request);
  if (keys.length === 0 && threshold === undefined)
    refuse("replace", "Name a signer to replace, add or remove, or give a threshold.");
  const twice = keys.find(({ address }, i) => keys.findIndex((other) => other.address === address) !== i);
  if (twice) refuse(twice.field, `${twice.address} is named twice. Name each key once.`);
  const mixed = request.replace.find(({ from, to }) => from.platform !== to.platform);
  if (mixed) refuse(mixed.to.field, `${mixed.from.address} must be replaced by an address of the same kind.`);
  return request;
}

/**
 * A key that leaves does so wherever it signs. A multisig that only signs for another gets no further signer and no new
 * threshold: it is somebody's own wallet. What is done already is skipped, so the same request finishes a half-done one.
 */
function changesTo(chain: Chain, roster: RoleMultisig, request: Request): Change[] {
  const on = { chain, multisig: roster.multisig };
  const signs = ({ address }: Key): boolean => signerIn(roster, address) !== undefined;
  const holdsRole = roster.roles.length > 0;
  const replaced = request.replace.filter(({ from }) => signs(from));
  const added = request.add.filter((key) => holdsRole && key.platform === platformOf(chain) && !signs(key));
  const removed = [...request.remove.filter(signs), ...replaced.flatMap(({ from, to }) => (signs(to) ? [from] : []))];
  const { threshold = roster.threshold } = holdsRole ? request : {};
  const permitted = (permissions: RoleMultisig["defaultPermissions"]) => permissions && { permissions };

  // In this order a Safe has enough owners for its threshold after every call.
  return [
    ...replaced.flatMap(({ from: { address: before }, to }): Change[] => {
      const permissions = permitted(signerIn(roster, before)?.permissions);
      return signs(to) ? [] : [{ kind: "signer-replace", ...on, before, after: to.address, ...permissions }];
    }),
    ...added.map(({ address: after }): Change => {
      return { kind: "signer-add", ...on, before: null, after, ...permitted(roster.defaultPermissions) };
    }),
    ...(threshold === roster.threshold
      ? []
      : [{ kind: "signer-threshold", ...on, before: roster.threshold, after: threshold } as const]),
    ...removed.map(({ address: before }): Change => ({ kind: "signer-remove", ...on, before, after: null })),
  ];
}

/** The changes to every multisig. A chain that it concerns must be read, or a leaver could stay on there unnoticed. */
export function changeSigners(context: Context, action: ActionOf<"signers">): Change[] {
  const request = parseRequest(action);
  const keys = keysOf(request);
  const multisigs = context.deployment.chains.flatMap(({ chain }) => {
    const platform = platformOf(chain);
    const concerned = request.threshold !== undefined || keys.some((key) => key.platform === platform);
    if (platform === null || !concerned) return [];
    return roleMultisigs(stateIn(context, chain, "type")).map((roster) => ({ chain, roster }));
  });
  const signs = ({ address }: Key): boolean => multisigs.some(({ roster }) => signerIn(roster, address));
  const changes = multisigs.flatMap(({ chain, roster }) => changesTo(chain, roster, request));

  // A replacement that is done on every multisig is no typing error.
  const leavers = [...request.remove, ...request.replace.flatMap(({ from, to }) => (signs(to) ? [] : [from]))];
  const stranger = leavers.find((key) => !signs(key));
  if (stranger)
    refuse(stranger.field, `${stranger.address} signs for none of this token's multisigs. Check the address.`);
  const unplaced = request.add.find((key) => !signs(key) && !changes.some(({ after }) => after === key.address));
  if (unplaced) refuse(unplaced.field, `No multisig holds a role on a chain where ${unplaced.address} could sign.`);
  if (changes.length > 0) return changes;
  throw new UserError(
    multisigs.length > 0 ? "Every multisig is this way already." : "No Safe or Squads multisig holds a role here.",
    "conflict",
  );
}

/** "Replace a signer on". */
export function signersTitle({ replace = [], add = [], remove = [], threshold }: ActionOf<"signers">): string {
  const verbs = Object.entries({ Replace: replace, Add: add, Remove: remove }).filter(([, list]) => list.length > 0);
  const [[verb, list] = [], another] = verbs;
  if (list === undefined) return `Require ${threshold === 1 ? "1 signature" : `${threshold} signatures`} on`;
  if (another || threshold !== undefined) return "Change the signers on";
  // One person has a key on each platform.
  const platforms = new Set(list.map((item) => parseWallet(typeof item === "string" ? item : item.to).platform));
  return `${verb} ${platforms.size === list.length ? "a signer" : "signers"} on`;
}
