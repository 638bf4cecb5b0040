import { chainToPlatform, nativeChainIds } from "@wormhole-foundation/sdk-base/constants";
import type { Address } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import type { EvmCall } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import { quote } from "@/lib/ntt/file/text";
import { checksumAddress } from "@/lib/ntt/hex";
import { UserError } from "@/lib/ntt/problem";
import type { PlatformTraits } from "../traits";

const ADDRESS = /^0x[0-9a-f]{40}$/i;
const PADDING = `0x${"0".repeat(24)}` as const;

const COSTLIER_DELIVERY: Partial<Record<Chain, bigint>> = {
  ...{ Arbitrum: 800_000n, ArbitrumSepolia: 800_000n, CreditCoin: 1_500_000n, Tempo: 1_500_000n },
  ...{ Monad: 1_000_000n, MegaETH: 1_000_000n, Seievm: 1_000_000n },
};

function parseAddress(text: string, chain: Chain): Address {
  if (!ADDRESS.test(text)) {
    const count = /^0x[0-9a-f]*$/i.test(text) ? ` This has ${text.length - 2}.` : "";
    throw new UserError(`${quote(text)} is not an address on ${chain}. Write 0x and 40 hex digits.${count}`);
  }
  const address = checksumAddress(text);
  const digits = text.slice(2);
  if (/[a-f]/.test(digits) && /[A-F]/.test(digits) && digits !== address.slice(2)) {
    // Do not suggest the correct checksum: it would make a mistyped address look valid.
    throw new UserError(
      `${quote(text)} fails its checksum, so a character may be wrong. Copy it again from its source.`,
    );
  }
  return address;
}

export const evmTraits: PlatformTraits = {
  serves: (chain) => chainToPlatform(chain) === "Evm",
  mainChain: "Ethereum",
  identityMethod: "eth_chainId",
  address: {
    resembles: (text) => /^\W*0x/i.test(text),
    parse: parseAddress,
    toUniversal: (address) => (ADDRESS.test(address) ? `${PADDING}${address.slice(2).toLowerCase()}` : null),
    fromUniversal: (address) => (address.startsWith(PADDING) ? checksumAddress(`0x${address.slice(26)}`) : null),
  },
  parseTransactionId: (text) => (/^0x[0-9a-f]{64}$/i.test(text) ? text.toLowerCase() : null),
  multisigsHaveVaults: false,
  bundlesPauses: true,
  hasSafes: true,
  signedChainId: (network, chain) => Number(nativeChainIds.networkChainToNativeChainId.get(network, chain)),
  // On Tempo gas is paid in a token, no call can carry value, and `eth_getBalance` gives one huge constant for every
  // account, which must be neither shown nor trusted.
  nativeCoin: (chain) => (chain === "Tempo" ? null : { symbol: null, decimals: 18 }),
  callTarget: ({ to }: EvmCall) => to,
  callText: ({ to, value, data }: EvmCall) => `to     ${to}\nvalue  ${value}\ndata   ${data}`,
  ntt: {
    limitDecimals: 8,
    maxLimitUnits: MAX_U64,
    usualDecimals: 18,
    since: {},
    pauserUnpausesOn: /^(0\.|1\.0\.)/,
    hasPausers: true,
    acceptsRepeatedPause: false,
    ownerMustClaim: false,
    transceiversHaveOwners: true,
    broadcastsOnRequest: false,
    upgradesFromBuffer: false,
    acceptsPeerWithoutDecimals: false,
    takesEvmRelayingFlag: true,
    emitterOf: (transceiver) => transceiver,
    canBeTransceiver: () => true,
  },
  readings: { isPlaceholder: () => false, deployedAt: () => undefined, coreBridge: () => null },
  transfers: {
    arrivalKey: (_manager, digest) => digest,
    spellMessageId: (sequence) => `${BigInt(sequence)}`,
    deliveryBudget: (chain) => ({ gasLimit: COSTLIER_DELIVERY[chain] ?? 500_000n, msgValue: 0n }),
    gasPriceDecimals: 18,
    redeem: { transactions: 1 },
  },
  wording: {
    label: "EVM",
    withArticle: "an EVM",
    walletExamples: "MetaMask or Rabby",
    costs: "Wormhole fees",
    codeHash: "The code hash is the keccak256 of the deployed code, its immutables included.",
    newOwner: (chain) => `A Safe that is already deployed on ${chain}.`,
    pauseSender: "any wallet with gas",
    senderKey: "a key that only holds gas",
  },
};
