import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Minting, Token } from "@/lib/ntt/state";
import { pda } from "../addresses";
import type { Loader } from "./loader";
import { parseMint, signsAlone, tokenBalance, tokenSymbol } from "./native-accounts";
import type { Config } from "./ntt-accounts";

/** The manager mints through its token authority, and is then shown as the minter under its own address. */
async function readMinting(loader: Loader, manager: Address, authority: Address | null): Promise<Minting> {
  const scheme = "mint-authority";
  const tokenAuthority = pda.tokenAuthority(manager);
  if (authority === tokenAuthority) return { scheme, managerCanMint: true, minter: manager, admin: null };
  const managerCanMint = authority !== null && signsAlone(await loader.load(authority), tokenAuthority);
  // A mint whose authority is the program id itself can never mint, so do not show it as minted by the manager.
  return { scheme, managerCanMint, minter: authority === manager ? null : authority, admin: authority };
}

export async function readToken(loader: Loader, manager: Address, config: Config): Promise<Token> {
  const addresses = [config.mint, config.custody, pda.metadata(config.mint)];
  const [account, custody, metadata] = await Promise.all(addresses.map(loader.load));
  const mint = parseMint(account);
  const locked = tokenBalance(custody);
  if (!account || mint === null || locked === null) {
    const { chain } = loader.connection;
    throw new UserError(`${chain}: the manager's mint ${config.mint}, or its custody account, could not be read.`);
  }
  const { decimals } = mint;
  return {
    address: config.mint,
    decimals,
    symbol: tokenSymbol(account, metadata),
    supply: { units: mint.supply, decimals },
    locked: { units: locked, decimals },
    minting: await readMinting(loader, manager, mint.authority),
    program: config.tokenProgram,
  };
}
