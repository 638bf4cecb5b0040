import { contractDriver } from "./contract/driver";
import type { Driver } from "./driver";
import { governanceDriver } from "./governance/driver";
import { keyDriver } from "./key/driver";
import type { Controller } from "./kinds";
import type { Payload } from "./payload";
import { safeDriver } from "./safe/driver";
import { squadsDriver } from "./squads/driver";

/** The driver for each kind of owner that sends transactions, by the name that its payloads store. */
const drivers: Record<Payload["authority"], Driver> = {
  safe: safeDriver,
  squads: squadsDriver,
  wallet: keyDriver,
  "wormhole-governance": governanceDriver,
  external: contractDriver,
};

export function driverOf(payload: Payload): Driver {
  return drivers[payload.authority];
}

/** The driver of an owner's `signer`. A kind with none of its own has its calls exported. */
export function driverFor({ kind }: Pick<Controller, "kind">): Driver {
  return kind in drivers ? drivers[kind as keyof typeof drivers] : contractDriver;
}
