import type { Chain } from "@/lib/ntt/chains";
import type { Finding } from "@/lib/ntt/finding";

/** Something that the console sent, and that the signer's own file or chains contradict. */
export const mismatch = (message: string, chain?: Chain): Finding => ({
  code: "server-mismatch",
  severity: "critical",
  chain,
  message,
});

/** Stops the command with a verdict, where an error would only say that it could not tell. */
export class Refused extends Error {
  readonly findings: Finding[];

  constructor(findings: Finding[]) {
    super(findings.map(({ message }) => message).join("\n"));
    this.findings = findings;
  }
}
