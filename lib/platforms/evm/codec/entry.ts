import {
  decodeFunctionData,
  encodeFunctionData,
  parseAbiItem,
  toFunctionSelector,
  type AbiFunction,
  type DecodeAbiParametersReturnType,
  type ParseAbiItem,
} from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import type { EvmCall } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import type { ChangeKind, ChangeOf } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import type { Meaning } from "@/lib/platforms/decode";

/** The state that the calls so far would leave, and the transceivers they add, of which nothing has been read. */
export interface Context {
  state: ChainState;
  added: Set<Address>;
  /** The inbound limit that the same call sets along with a manager peer. */
  limit?: Amount;
}

/** The contract of the deployment that a call is aimed at. */
export interface Target {
  role: "manager" | "transceiver" | "token" | "multisig";
  address: Address;
  chain: Chain;
  /** The token's decimals. Null where no chain was read. */
  decimals: number | null;
}

export interface Decoder {
  role: Target["role"];
  selector: Hex;
  payable: boolean;
  /** Null unless the data is exactly a call of this function. */
  read(data: Hex, target: Target): Meaning | null;
}

/** One kind of change as EVM calls, in both directions. A kind that cannot be made here gives the reason instead. */
export type Entry<C> =
  | string
  | {
      encode(change: C, context: Context): EvmCall;
      decoders: [Decoder, ...Decoder[]];
      /** Another kind whose call can make this change too. */
      alsoMadeBy?: ChangeKind;
    };

export type Entries = { [Name in ChangeKind]: Entry<ChangeOf<Name>> };

interface AdminFunction<Args> {
  call(to: Address, args: Args, value?: bigint): EvmCall;
  /** What the function means when it is called on a contract with this role. */
  on(role: Target["role"], meaning: (args: Args, target: Target) => Meaning): Decoder;
}

type ArgsOf<Signature extends string> = DecodeAbiParametersReturnType<
  Extract<ParseAbiItem<Signature>, AbiFunction>["inputs"]
>;

/** Defines a contract function once, for both encoding and decoding. */
export function adminFunction<Signature extends string>(
  signature: Signature,
): AdminFunction<Readonly<ArgsOf<Signature>>> {
  const item = parseAbiItem<string>(signature) as AbiFunction;
  const dataOf = (args: unknown): Hex => encodeFunctionData({ abi: [item], args: args as unknown[] });
  /** Decoders forgive trailing bytes and dirty padding, so the call has to encode back to the same bytes. */
  function decodeExactly(data: Hex): ArgsOf<Signature> | null {
    try {
      const { args = [] } = decodeFunctionData({ abi: [item], data });
      return dataOf(args) === data ? (args as ArgsOf<Signature>) : null;
    } catch {
      return null;
    }
  }
  return {
    call: (to, args, value = 0n) => ({ platform: "evm", to: to as Hex, value, data: dataOf(args) }),
    on: (role, meaning) => ({
      role,
      selector: toFunctionSelector(item),
      payable: item.stateMutability === "payable",
      read(data, target) {
        const args = decodeExactly(data);
        return args && meaning(args, target);
      },
    }),
  };
}
