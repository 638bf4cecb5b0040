import { MAX_U64 } from "@/lib/ntt/amount";
import { UserError } from "@/lib/ntt/problem";
import type { PlatformTraits } from "@/lib/platforms/traits";

const ADDRESS = /^0x[0-9a-f]{64}$/i;

/** A mix of what EVM and Solana do, so that nothing passes by taking it for either. */
export const toyTraits: PlatformTraits = {
  serves: (chain) => chain === "Sui",
  mainChain: "Sui",
  identityMethod: "sui_getChainIdentifier",
  address: {
    resembles: (text) => text.startsWith("0x"),
    parse(text, chain) {
      if (ADDRESS.test(text)) return text.toLowerCase();
      throw new UserError(`"${text}" is not an address on ${chain}. Write 0x and 64 hex digits.`);
    },
    toUniversal: (address) => (ADDRESS.test(address) ? `0x${address.slice(2)}` : null),
    fromUniversal: (address) => address,
  },
  parseTransactionId: (text) => (/^[0-9a-f]{64}$/.test(text) ? text : null),
  multisigsHaveVaults: false,
  hasSafes: false,
  signedChainId: () => null,
  nativeCoin: () => ({ symbol: "TOY", decimals: 9 }),
  callTarget: ({ manager }: any) => manager,
  callText: (call) => JSON.stringify(call),
  ntt: {
    limitDecimals: 4,
    maxLimitUnits: MAX_U64,
    usualDecimals: 9,
    since: {},
    hasPausers: false,
    acceptsRepeatedPause: true,
    ownerMustClaim: false,
    transceiversHaveOwners: false,
    broadcastsOnRequest: false,
    upgradesFromBuffer: false,
    acceptsPeerWithoutDecimals: true,
    takesEvmRelayingFlag: false,
    emitterOf: (transceiver) => transceiver,
    canBeTransceiver: () => true,
  },
  readings: { isPlaceholder: () => false, deployedAt: () => undefined, coreBridge: () => null },
  transfers: {
    arrivalKey: (_manager, digest) => digest,
    spellMessageId: (id) => id,
    deliveryBudget: () => ({ gasLimit: 0n, msgValue: 0n }),
    gasPriceDecimals: 9,
    redeem: { transactions: 1 },
  },
  bundlesPauses: false,
  wording: {
    label: "Toy",
    withArticle: "a toy",
    walletExamples: "a toy wallet",
    costs: "fees",
    codeHash: "A toy has no code.",
    newOwner: () => "Any key.",
    pauseSender: "nobody",
    senderKey: "any key",
  },
};
