import type { Address } from "./address";
import { displayAmount } from "./amount";
import type { Contracts } from "./call";
import { traitsOf } from "./chains";

/** What a call pays out. The console carries no such call, but must not hide its amount from a signer. */
export interface Payment {
  units: bigint;
  to: Address;
  /** Absent for the native coin, and null for a token that the call does not name. */
  token?: Address | null;
}

function amountOf({ units, token }: Payment, contracts: Contracts): string {
  const { chain } = contracts;
  const inUnits = (decimals: number | null | undefined, what: string): string =>
    typeof decimals === "number"
      ? `${displayAmount({ units, decimals })} ${what}`
      : `${displayAmount({ units, decimals: 0 })} base units ${what}`;
  if (token === undefined) {
    const coin = traitsOf(chain).nativeCoin(chain);
    return inUnits(coin?.decimals, coin?.symbol ?? `of the native coin of ${chain}`);
  }
  if (token === null) return inUnits(null, "of a token");
  const isOwn = token.toLowerCase() === contracts.token?.toLowerCase();
  return isOwn ? inUnits(contracts.decimals, "of this deployment's token") : inUnits(null, `of the token ${token}`);
}

/** Why a call is not recognised, after what it pays. */
export function withPayments(reason: string, payments: Payment[], contracts: Contracts): string {
  return [...payments.map((payment) => `It pays ${amountOf(payment, contracts)} to ${payment.to}.`), reason].join(" ");
}
