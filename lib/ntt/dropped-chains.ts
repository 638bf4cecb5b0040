/** Chains that the Wormhole SDK has dropped, by Wormhole's id. Managers still hold peers for them. */
export const DROPPED_CHAINS = { Fantom: 10, Scroll: 34, Mantle: 35, Blast: 36, Xlayer: 37 } as const;

export type DroppedChain = keyof typeof DROPPED_CHAINS;

const names = new Map(Object.entries(DROPPED_CHAINS).map(([name, id]) => [`#${id}`, name]));

/** Stored JSON in which these chains have their names. An earlier release knew them only as `#34`. */
export function nameDroppedChains(json: string): string {
  if (!json.includes('"#')) return json;
  return json.replace(/(?<=[{,]")#\d+(?=":)|(?<="peerChain":")#\d+(?=")/g, (id) => names.get(id) ?? id);
}
