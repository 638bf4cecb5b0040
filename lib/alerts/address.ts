import { lookup, type LookupAddress } from "node:dns";
import { BlockList, isIP, type LookupFunction } from "node:net";
import { z } from "zod";
import { demoInfo, isLoopback } from "@/lib/runtime/demo";

/** Where cloud hosts serve their own credentials. Private networks are allowed, since many receivers live in them. */
const barred = new BlockList();
barred.addSubnet("169.254.0.0", 16);
barred.addSubnet("fe80::", 10, "ipv6");
barred.addSubnet("fd00:ec2::", 32, "ipv6");

/** Whether a host is written as an IP address that no alert may go to. */
function isBarred(host: string): boolean {
  const address = host.replace(/^\[|\]$/g, "");
  return isIP(address) !== 0 && barred.check(address, isIP(address) === 6 ? "ipv6" : "ipv4");
}

/** Checks the same IP addresses that are then connected to, which prevents DNS rebinding. */
export const checkedLookup: LookupFunction = (host, options, callback) =>
  lookup(host, options, (error, found: string | LookupAddress[], family) => {
    const addresses = typeof found === "string" ? [found] : (found ?? []).map(({ address }) => address);
    const refusal = addresses.some(isBarred) ? Object.assign(new Error(), { code: "a link-local address" }) : null;
    callback(error ?? refusal, found, family);
  });

/** An address that the console may send to. `faultOf` judges all but its host. */
export function addressField(faultOf: (url: URL | null) => string | null): z.ZodType<string> {
  const hostFault = (url: URL): string | null => {
    if (isBarred(url.hostname))
      return "That is a link-local address, which is no place for alerts. Give the receiver's.";
    if (isLoopback(url.href) || !demoInfo()) return null;
    return "The demo reaches this machine alone. Run `ntt-console serve` to send real alerts.";
  };
  return z
    .string("Give the address to send to.")
    .trim()
    .max(2000, "Keep the address to 2,000 characters.")
    .superRefine((text, context) => {
      const url = URL.canParse(text) ? new URL(text) : null;
      const message = faultOf(url) ?? (url && hostFault(url));
      if (message) context.addIssue({ code: "custom", message });
    });
}

/** A hosted `service` is reached over https alone. A receiver of one's own may be on a private network, without it. */
export function webAddress(service?: string): z.ZodType<string> {
  return addressField((url) => {
    if (url === null || !/^https?:$/.test(url.protocol)) return "Give the whole address, starting with https://.";
    const exposed = service !== undefined && url.protocol === "http:" && !isLoopback(url.href);
    return exposed ? `A ${service} address starts with https://.` : null;
  });
}
