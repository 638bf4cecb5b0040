import type { Address, Hex } from "@/lib/ntt/address";
import type { Call, Contracts, EvmCall } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import { withPayments } from "@/lib/ntt/payment";
import { allDecoders } from "./entries";
import type { Meaning, Target } from "./entry";
import { paymentsOf } from "./payments";

const NOT_KNOWN = "It is not exactly one of the admin calls that the console knows for this contract.";

function targetOf(to: Address, { chain, manager, token, transceivers, decimals }: Contracts): Target | null {
  const among = (role: Target["role"], addresses: (Address | null)[]): Target | null => {
    const address = addresses.find((item) => item?.toLowerCase() === to.toLowerCase());
    return address ? { role, address, chain, decimals } : null;
  };
  return among("manager", [manager]) ?? among("token", [token]) ?? among("transceiver", transceivers);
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

function decodeCall(call: Call, contracts: Contracts): Change[] {
  const unrecognized = (target: Address, value: bigint, reason: string): Change[] => [
    { kind: "unrecognized", chain: contracts.chain, before: null, after: { target, data: call.data, value, reason } },
  ];
  if (call.platform !== "evm") return unrecognized(call.program, 0n, "It is not an EVM call.");
  const meaning = meaningOf(call, contracts);
  if (typeof meaning !== "string") return meaning;
  return unrecognized(call.to, call.value, withPayments(meaning, paymentsOf(call), contracts));
}

export function decode(calls: Call[], contracts: Contracts): Change[] {
  const transceivers = [...contracts.transceivers];
  return calls.flatMap((call) => {
    const changes = decodeCall(call, { ...contracts, transceivers });
    for (const change of changes) if (change.kind === "transceiver-add") transceivers.push(change.after);
    return changes;
  });
}
