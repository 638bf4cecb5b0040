import { PublicKey } from "@solana/web3.js";
import { expect } from "vitest";
import type { ActionInput } from "@/lib/actions/action";
import type { Db } from "@/lib/db";
import { connect } from "@/lib/rpc/connect";
import { getAccounts } from "@/lib/platforms/solana/client";
import { getProposal } from "@/lib/proposals/store";
import type { Proposal } from "@/lib/proposals/types";
import type { Sandbox } from "@/sandbox";
import { deployer } from "@/sandbox/signers";
import { getToken } from "@/lib/tokens/config";
import { driveConsole } from "../support/proposals";

/** A driven console that can also take an action from its preview to its execution. */
export async function driveActions(db: Db, sandbox: Sandbox) {
  const app = await driveConsole(db, sandbox);
  const path = `/api/tokens/${app.slug}/actions`;
  const preview = (action: ActionInput | object) => app.admin.post(`${path}/preview`, { action });
  const submit = (action: ActionInput, rest: object = {}) =>
    app.admin.post(path, { action, title: "An action", reason: "A test needs it.", ...rest });

  async function proposeAction(action: ActionInput) {
    const { body: previewed } = await preview(action);
    expect(previewed.errors).toBeUndefined();
    const { body } = await submit(action, { title: previewed.title, reviewed: previewed.digest });
    expect(body.errors).toBeUndefined();
    return { ...(await getProposal(db, body.proposal.id)), previewed };
  }

  /** Every leg in turn: a key's by the deployer, and a multisig's by two of its signers. */
  async function execute<P extends Proposal>(proposal: P) {
    for (const leg of proposal.legs) {
      await (leg.payload.authority === "wallet" ? app.act(leg, "execute", deployer) : app.carry(leg));
    }
    expect(await getProposal(db, proposal.id)).toMatchObject({ status: "executed", open: false });
    return proposal;
  }

  return {
    ...{ ...app, preview, submit, proposeAction, execute },
    perform: async (action: ActionInput) => execute(await proposeAction(action)),
    refusal: async (action: ActionInput | object) => (await preview(action)).body.errors?.[0],
    config: async () => JSON.parse((await getToken(db, app.slug)).text),
    /** Expects the chains to be as the config wants them, and gives the codes of the findings above a note. */
    async settled(): Promise<string[]> {
      const { changes, findings } = await app.status();
      expect(changes).toEqual([]);
      return findings.filter(({ severity }: any) => severity !== "note").map(({ code }: any) => code);
    },
  };
}

export type DrivenActions = Awaited<ReturnType<typeof driveActions>>;

/** Rewrites the Solana mint's authority or supply, as whoever held it could. */
export async function editMint({ solana, overrides }: Sandbox, fields: { authority?: string; supply?: bigint }) {
  const connection = connect({ network: "Testnet", chain: "Solana", overrides });
  const data = Buffer.from((await getAccounts(connection, [solana!.token])).accounts[0]!.data);
  if (fields.authority) data.set(new PublicKey(fields.authority).toBytes(), 4);
  if (fields.supply) data.writeBigUInt64LE(fields.supply, 36);
  await solana!.setAccount(solana!.token, { data });
}
