import type { ChainOptions } from "@/lib/cli/files";
import type { OutputOptions } from "@/lib/cli/output/report";
import type { ChainAccess } from "@/lib/imports/decode";
import type { Address } from "@/lib/ntt/address";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Leg } from "@/lib/proposals/types";
import type { Done } from "./act";
import type { Checked } from "./check";
import type { Account, KeyOptions } from "./keys";

export interface SignOptions extends ChainOptions, OutputOptions, KeyOptions {
  server: string;
  proposal: number;
  execute?: boolean;
  yes?: boolean;
}

/** One run of the command. The last four grow as it goes, so that a run which stops can say how far it got. */
export interface Run {
  options: SignOptions;
  access: ChainAccess;
  accounts: Account[];
  done: Done[];
  /** The chains whose next armed pause it has signed. */
  armed: Chain[];
  shown?: Checked;
  /** The leg that is being signed or executed. */
  at?: Leg;
}

export const accountFor = ({ accounts }: Run, { chain }: { chain: Chain }): Account | undefined =>
  accounts.find(({ signer }) => signer.platform === platformOf(chain));

/** Whether the run has a key for a leg's chain, and that key passes a test. */
export const byKey =
  (run: Run, test: (leg: Leg, address: Address) => unknown) =>
  (leg: Leg): boolean => {
    const account = accountFor(run, leg);
    return account !== undefined && Boolean(test(leg, account.address));
  };
