import type { Address } from "@/lib/ntt/address";

export type NttVersion = "1.0.0" | "2.0.0" | "3.0.0";

/** A program to deploy. A standalone transceiver is built for its own address and its manager's. */
export type ProgramBuild =
  | { name: "squads" | "core" | "governance" }
  | { name: "ntt"; version: NttVersion }
  | { name: "transceiver"; address: Address; manager: Address };

// A compiled program runs only at the address it was built for, so both engines use these.
export const NTT_PROGRAMS: Record<NttVersion, Address> = {
  "1.0.0": "NTtAaoDJhkeHeaVUHnyhwbPNAN6WgBpHkHBTc6d7vLK",
  "2.0.0": "STTUVCMPuNbk21y1J6nqEGXSQ8HKvFmFBKnCvKHTrWn",
  "3.0.0": "nttu74CdAmsErx5daJVCQNoDZujswFrskMzonoZSdGk",
};
export const TRANSCEIVER_PROGRAM = "Ee6jpX9oq2EsGuqGb6iZZxvtcpmMGZk8SAUbnQy4jcHR";
export const SQUADS_PROGRAM = "SQDS4ep65T869zMMBKyuUq6aD6EgTu8psMjkvj52pCf";
export const GOVERNANCE_PROGRAM = "wgvEiKVzX9yyEoh41jZAdC6JqGUTS4CFXbFGBV5TKdZ";
export const CORE_PROGRAM = "worm2ZoG2kUd4vFXhvjh93UUH596ayRfgQ2MgjNMTth";
