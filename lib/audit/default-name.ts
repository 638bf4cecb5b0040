import type { Address } from "@/lib/ntt/address";

/** What a member goes by until someone names them. */
export const defaultName = (address: Address): string => `${address.slice(0, 6)}…${address.slice(-4)}`;

export const isDefaultName = (name: string): boolean => /^\w+…\w+$/.test(name);
