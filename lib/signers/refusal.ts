import { isUserError, UserError } from "@/lib/ntt/problem";

/** Wallets throw plain objects as often as errors, and some wrap the real one. */
interface Thrown {
  code?: unknown;
  message?: unknown;
  shortMessage?: unknown;
  data?: { originalError?: { code?: unknown } };
}

/** EIP-1193's codes. Solana wallets use them too. */
export const DECLINED = 4001;
export const UNAUTHORIZED = 4100;

export const isUnsupported = (code: unknown): boolean => code === 4200 || code === -32601;

/** The EIP-1193 code of whatever a wallet threw. */
export function errorCode(error: unknown): unknown {
  const thrown = Object(error) as Thrown;
  return thrown.data?.originalError?.code ?? thrown.code;
}

/** Puts a wallet's error in plain words. */
export function explainRefusal(walletName: string, error: unknown): UserError {
  if (isUserError(error)) return error;
  const code = errorCode(error);
  const { shortMessage, message } = Object(error) as Thrown;
  const text = [shortMessage, message, error].find((part) => typeof part === "string") ?? "it gave no reason.";
  const say = (words: string): UserError => new UserError(words);

  if (code === DECLINED || /user (rejected|denied|declined|cancel)|(rejected|denied) by (the )?user/i.test(text)) {
    return say(`You declined the request in ${walletName}. Try again when you are ready.`);
  }
  if (code === -32002) return say(`${walletName} already has a request waiting. Open it and answer that one first.`);
  if (code === UNAUTHORIZED) {
    return say(`${walletName} is locked, or no longer shares this account. Unlock it, then try again.`);
  }
  if (isUnsupported(code)) return say(`${walletName} does not support this request. Use another wallet.`);
  if (code === 4900 || code === 4901) return say(`${walletName} cannot reach the chain. Check its network settings.`);
  if (/insufficient funds|exceeds the balance/i.test(text)) {
    return say(`The account in ${walletName} cannot pay for this transaction. Fund it, then try again.`);
  }
  return say(`${walletName} could not finish the request: ${text.split("\n")[0]?.slice(0, 300)}`);
}
