import type { Address } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import { wormholeChainId } from "@/lib/ntt/chains";
import { fromHex } from "@/lib/ntt/hex";
import { guardian } from "@/sandbox/evm/guardian";
import { deployer, sandboxSigner } from "@/sandbox/signers";
import {
  addressBytes,
  ASSOCIATED_TOKEN_PROGRAM,
  dataAccount,
  derive,
  rentExemptMinimum,
  TOKEN_PROGRAM,
} from "./accounts";
import {
  guardianSet,
  guardianSetAddress,
  MINT_BYTES,
  programAccounts,
  splMint,
  splTokenAccount,
  TOKEN_ACCOUNT_BYTES,
  wormholeBridge,
} from "./cluster-layouts";
import type { Ledger } from "./ledger";
import { NTT_CONFIG_BYTES, nttConfig, outboxRateLimit } from "./ntt-layouts";
import { CORE_PROGRAM, NTT_PROGRAMS, type NttVersion, type ProgramBuild } from "./programs";

const MESSAGE_FEE = 100n;
const GUARDIAN_SET_EXPIRY_SECONDS = 86_400;
const LOCKING_SUPPLY_TOKENS = 1_000_000n;
const VALIDATOR_LAMPORTS = 10_000_000_000n;

/** The leader of every slot. */
export const VALIDATOR = sandboxSigner("Validator").solana.address;

/** Funds the leader, which on a cluster pays for its votes. */
export function seedValidator(ledger: Ledger): void {
  ledger.credit(VALIDATOR, VALIDATOR_LAMPORTS);
}

/** Writes a program's accounts, with the deployer as its upgrade authority. */
export function deploy(ledger: Ledger, program: Address, build: ProgramBuild): void {
  const accounts = programAccounts(program, { code: ledger.engine.code(build), authority: deployer.solana.address });
  for (const [address, account] of accounts) ledger.set(address, account);
}

/** Deploys the Wormhole core, with the guardian that signs for the sandbox's EVM chains. */
export function seedCore(ledger: Ledger): void {
  deploy(ledger, CORE_PROGRAM, { name: "core" });
  const collected = rentExemptMinimum(0);
  const bridge = { guardianSet: 0, collected, guardianSetExpiry: GUARDIAN_SET_EXPIRY_SECONDS, fee: MESSAGE_FEE };
  ledger.set(derive(CORE_PROGRAM, "Bridge").address, dataAccount(CORE_PROGRAM, wormholeBridge.encode(bridge)));
  ledger.credit(derive(CORE_PROGRAM, "fee_collector").address, collected);
  const guardians = { index: 0, keys: [fromHex(guardian.address)], createdAt: 0, expiresAt: 0 };
  ledger.set(guardianSetAddress(0), dataAccount(CORE_PROGRAM, guardianSet.encode(guardians)));
}

/** Deploys a token and its manager, as `initialize` would leave them. */
export function seedNtt(
  ledger: Ledger,
  { version, mode, decimals }: { version: NttVersion; mode: "locking" | "burning"; decimals: number },
): { manager: Address; token: Address } {
  const manager = NTT_PROGRAMS[version];
  const owner = deployer.solana.address;
  deploy(ledger, manager, { name: "ntt", version });

  const mint = sandboxSigner("Token mint").solana.address;
  const tokenAuthority = derive(manager, "token_authority").address;
  const tokenAccount = (holder: Address, amount: bigint): Address => {
    const { address } = derive(ASSOCIATED_TOKEN_PROGRAM, ...[holder, TOKEN_PROGRAM, mint].map(addressBytes));
    const data = splTokenAccount.encode({ mint, owner: holder, amount, initialized: true });
    ledger.set(address, dataAccount(TOKEN_PROGRAM, data, TOKEN_ACCOUNT_BYTES));
    return address;
  };
  // A burning chain starts with no supply: any would be unbacked by the locking chain.
  const wanted = mode === "locking" ? LOCKING_SUPPLY_TOKENS * 10n ** BigInt(decimals) : 0n;
  const supply = wanted < MAX_U64 ? wanted : MAX_U64;
  const authority = mode === "locking" ? owner : tokenAuthority;
  const mintData = splMint.encode({ hasAuthority: 1, authority, supply, decimals, initialized: true });
  ledger.set(mint, dataAccount(TOKEN_PROGRAM, mintData, MINT_BYTES));
  tokenAccount(owner, supply);

  const { address, bump } = derive(manager, "config");
  const config = nttConfig.encode({
    bump,
    owner,
    pendingOwner: undefined,
    mint,
    tokenProgram: TOKEN_PROGRAM,
    mode,
    chainId: wormholeChainId("Solana"),
    nextTransceiverId: 0,
    threshold: 1,
    enabledTransceivers: 0n,
    paused: false,
    custody: tokenAccount(tokenAuthority, 0n),
  });
  ledger.set(address, dataAccount(manager, config, NTT_CONFIG_BYTES));
  const outbox = outboxRateLimit.encode({ limit: MAX_U64, capacity: MAX_U64, updatedAt: 0n });
  ledger.set(derive(manager, "outbox_rate_limit").address, dataAccount(manager, outbox));
  return { manager, token: mint };
}
