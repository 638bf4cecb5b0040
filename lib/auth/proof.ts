import type { Db, Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import type { NetworkChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { keysOf } from "@/lib/platforms";
import { log } from "@/lib/runtime/log";
import type { RateLimiter } from "@/lib/runtime/rate-limit";
import { authenticationTag } from "@/lib/runtime/secrets";
import type { SignedText } from "@/lib/signers/signer";
import { actorOf, type Member } from "./caller";
import { readChallenge, signedByKey, type Challenge } from "./challenge";
import { isOnlyThere, signedByContract, type WalletChains } from "./contract-wallet";
import { holderOf } from "./member-row";
import { bindWallet } from "./member-wallets";
import { hashSecret } from "./secret";
import { chainIdName, placeName, signInChainId } from "./wallet";

// A key is the same on every chain, but one address can be another person's contract on each. So a contract wallet's
// signature counts on one chain alone.

export interface ProofChecks extends WalletChains {
  rateLimiter: RateLimiter;
  /** The chains on which an address signs for a managed multisig, or is proposed to. */
  signsOn(address: Address): Promise<NetworkChain[]>;
}

export interface Proof extends SignedText {
  origin: string;
  message: string;
  /** The secret of a link that the console printed or logged. */
  setup?: string;
  checks: ProofChecks;
}

/** A challenge that was signed. Its wallet has a `chainId` if a contract signed. */
export interface Proven extends Challenge {
  /** Whether the wallet signs for a managed multisig, or is proposed to. */
  signer: boolean;
  /** Whether a member's contract wallet that has no chain yet may take this one. */
  mayBind: boolean;
}

const refusal = (message: string): UserError => new UserError(message, "unauthenticated");

/** Lets whoever runs the console choose a wallet's chain, so that not even the last admin is locked out. */
const bindingSecret = ({ wallet, chainId }: Challenge): string =>
  authenticationTag(JSON.stringify(["wallet-chain", wallet.address, chainId]));

/** Checks a signed message. A contract costs RPC calls, so a stranger's is asked only if it is `invited`. */
export async function prove(db: Db, proof: Proof, { invited }: { invited: boolean }): Promise<Proven> {
  const { checks, setup = "" } = proof;
  const challenge = readChallenge(proof.message, proof.origin);
  const { chainId } = challenge;
  const { platform, address } = challenge.wallet;
  const signsOn = await checks.signsOn(address);
  if (await signedByKey(challenge, proof)) return { ...challenge, signer: signsOn.length > 0, mayBind: false };

  const held = await db.memberWallet.findUnique({ where: { address } });
  const asks = (await keysOf(platform)).signedByContract !== null && (invited || held !== null || signsOn.length > 0);
  if (asks && !checks.rateLimiter.allows(`contract-wallet:${address}`, { perMinute: 30 })) {
    throw new UserError("There were too many attempts for that wallet. Try again in a minute.", "unavailable");
  }
  if (!asks || !(await signedByContract(checks, challenge, proof))) {
    throw refusal(
      `That signature is not from ${address}. Sign with that wallet. A contract wallet must be a member, on a chain that the console has an RPC URL for.`,
    );
  }
  const signer = signsOn.some((place) => signInChainId(place) === chainId);
  if (held === null && signsOn.length > 0 && !signer) {
    throw refusal(
      `${address} signs for a multisig on ${signsOn.map(placeName).join(", ")}. Switch the wallet to that chain.`,
    );
  }
  const mayBind =
    held?.chainId === null &&
    (hashSecret(setup) === hashSecret(bindingSecret(challenge)) || (await isOnlyThere(checks, challenge)));
  return { ...challenge, wallet: { platform, address, chainId }, signer, mayBind };
}

/** The member whose wallet was proven, if any. It refuses a contract that is not on that wallet's own chain. */
export async function provenHolder(tx: Tx, proven: Proven): Promise<Member | null> {
  const { address, chainId } = proven.wallet;
  const holder = await holderOf(tx, address);
  const bound = holder?.wallets.find((wallet) => wallet.address === address)?.chainId;
  if (holder === null || chainId === undefined || chainId === bound) return holder;
  if (bound !== undefined)
    throw refusal(`${address} signs in on ${chainIdName(bound)} alone. Switch the wallet to that chain.`);
  if (proven.mayBind)
    return bindWallet(tx, holder, { address, chainId, actor: actorOf({ type: "member", ...holder, address }) });

  const chain = chainIdName(chainId);
  log.warn(
    { member: holder.name, address, chain, link: `/sign-in?setup=${bindingSecret(proven)}` },
    "A contract wallet with no chain tried to sign in. If this member's wallet is on this chain, give them the link",
  );
  throw refusal(
    `The console cannot tell whether the member's ${address} is the one on ${chain}. Ask an admin to set its chain under Settings, Members, or ask whoever runs the console for the link in its log.`,
  );
}
