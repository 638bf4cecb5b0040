import type { Address, Hex } from "@/lib/ntt/address";
import type { Contracts, EvmCall } from "@/lib/ntt/call";
import { withPayments } from "@/lib/ntt/payment";
import { decodeEach, type Meaning } from "@/lib/platforms/decode";
import type { Codec } from "@/lib/platforms/platform";
import { allDecoders } from "./entries";
import type { Target } from "./entry";
import { nameCall } from "./name-call";
import { paymentsOf } from "./payments";

const NOT_KNOWN = "It is not exactly one of the admin calls that the console knows for this contract.";

function targetOf(to: Address, contracts: Contracts): Target | null {
  const { chain, manager, token, transceivers, multisigs = [], decimals } = contracts;
  const among = (role: Target["role"], addresses: (Address | null)[]): Target | null => {
    const address = addresses.find((item) => item?.toLowerCase() === to.toLowerCase());
    return address ? { role, address, chain, decimals } : null;
  };
  return (
    among("manager", [manager]) ??
    among("token", [token]) ??
    among("transceiver", transceivers) ??
    among("multisig", multisigs)
  );
}

function meaningOf({ to, data, value }: EvmCall, contracts: Contracts): Meaning {
  const target = targetOf(to, contracts);
  if (target === null) return "It is not aimed at this deployment's manager, transceivers or token.";
  const bytes = data.toLowerCase() as Hex;
  const decoder = allDecoders.find(({ role, selector }) => role === target.role && bytes.startsWith(selector));
  const meaning = decoder?.read(bytes, target) ?? NOT_KNOWN;
  if (typeof meaning === "string" || value === 0n || (value > 0n && decoder?.payable)) return meaning;
  return "It sends funds with a call that takes none.";
}

export const decode: Codec["decode"] = (calls, contracts) =>
  decodeEach(calls, contracts, (call, added) => {
    if (call.platform !== "evm") return "It is not an EVM call.";
    const meaning = meaningOf(call, { ...contracts, transceivers: [...contracts.transceivers, ...added] });
    return typeof meaning === "string"
      ? withPayments(`${meaning} ${nameCall(call)}`, paymentsOf(call), contracts)
      : meaning;
  });
