import { ownerOf, type Controller } from "@/lib/owners";
import { ownerKinds } from "@/lib/owners/kinds";
import type { EvmRecogniser } from "@/lib/owners/owner";
import type { Address, Hex } from "@/lib/ntt/address";
import { answersOf, wordToAddress, selectorHex, type Answers, type Transcript } from "./transcript";

const USES = ["record", "follow", "follow-contracts", "of-each-account"];
/** An EIP-7702 key has this prefix and one address as its code, and still signs for itself. */
const DELEGATION = { prefix: 0xef0100n, size: 23n };

export function hasRole(contract: Answers, role: bigint | string, account: Address): boolean {
  return contract.word("hasRole(bytes32,address)", role, account) === 1n;
}

const recognisers = (): EvmRecogniser[] => Object.values(ownerKinds).flatMap(({ evm }) => evm ?? []);

/** What the lens must ask of each contract that holds a role, for every kind of owner. */
export function ownerQuestions(): { selector: Hex; a: bigint; b: bigint; use: number }[][] {
  return recognisers().map(({ questions }) =>
    questions.map(({ getter, args: [a = 0n, b = 0n] = [], use = "record" }) => {
      return { selector: selectorHex(getter), a: BigInt(a), b: BigInt(b), use: USES.indexOf(use) };
    }),
  );
}

/** Every account that the lens looked at. */
export function accountsIn(transcript: Transcript): Address[] {
  return [...transcript.keys()].flatMap((key) => {
    const target = /^(\d+),2,0,0$/.exec(key)?.[1];
    return wordToAddress(target === undefined ? null : BigInt(target)) ?? [];
  });
}

/** What controls an address, or null if the lens contract did not read it. */
export function controllerOf(transcript: Transcript, address: Address): Controller | null {
  const contract = answersOf(transcript, address);
  const [balance, size, prefix] = contract.words("account") ?? [];
  if (balance === undefined) return null;
  const account = { address, balance };
  if (size === 0n || (size === DELEGATION.size && prefix === DELEGATION.prefix)) return { kind: "wallet", ...account };

  const [found] = recognisers().flatMap(
    ({ recognise }) => recognise(contract, account, () => accountsIn(transcript)) ?? [],
  );
  return found ?? { kind: "contract", ...account };
}

/** The controllers of these role holders, and those that act for them. */
export function controllersOf(transcript: Transcript, holders: (Address | null)[]): Record<Address, Controller> {
  const controllers: Record<Address, Controller> = {};
  const add = (address: Address | null): void => {
    const controller = address === null || address in controllers ? null : controllerOf(transcript, address);
    if (controller === null) return;
    controllers[controller.address] = controller;
    const { actors, multisig, releasers } = ownerOf(controller);
    // Follow a multisig's signer only if it is itself a multisig, which needs its own approvals.
    const isNested = (actor: Address): boolean => {
      const signer = controllerOf(transcript, actor);
      return signer !== null && ownerOf(signer).multisig !== undefined;
    };
    [...(multisig ? actors.filter(isNested) : actors), ...(releasers?.named ?? [])].forEach(add);
  };
  holders.forEach(add);
  return controllers;
}
