import { base64 } from "@scure/base";
import { Keypair } from "@solana/web3.js";
import { getAddress, pad, type Hex } from "viem";
import { afterEach, describe, expect, it, vi } from "vitest";
import { performPause } from "@/components/emergency/use-wallet-pause";
import { signPauses } from "@/components/owners/safe/arming";
import { performStep } from "@/components/owners/squads/arming";
import { performAction } from "@/components/proposals/perform-action";
import { performOrder } from "@/components/transfers/perform-order";
import type { Wallets } from "@/components/wallet";
import type { SafeArming } from "@/lib/owners/safe/arming/view";
import { approvedHashSignature, execCall } from "@/lib/owners/safe/exec-call";
import { safeTypedDataJson } from "@/lib/owners/safe/hashes";
import { pauseCall, pausePayload } from "@/lib/owners/safe/pause";
import type { SquadsArming } from "@/lib/owners/squads/arming/view";
import { createCalls, executeCalls, voteCalls } from "@/lib/owners/squads/instructions";
import { squadsPausePayload } from "@/lib/owners/squads/pause";
import type { TokenView } from "@/lib/pause/view";
import type { EvmCall, SolanaCall, WalletRequest } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import { toStoredJson } from "@/lib/ntt/stored-json";
import type { Plan } from "@/lib/ntt/transfers/plan";
import { aggregate } from "@/lib/platforms/evm/multicall";
import { evmCall } from "@/lib/platforms/evm/transfers/calls";
import { vaultAddress } from "@/lib/platforms/solana/squads-accounts";
import { buildTransaction } from "@/lib/platforms/solana/tx/build";
import type { Leg } from "@/lib/proposals/types";
import { checkAndSign, type Signing } from "@/lib/transactions/sign";

// Each page's own function runs here, between a server that answers as it is told and a wallet that only counts.

const evm = (n: number): Hex => getAddress(pad(`0x${n}`, { size: 20 }));
const solana = (n: number): string => Keypair.fromSeed(new Uint8Array(32).fill(n)).publicKey.toBase58();
const network = "Mainnet";
const [BASE, OPTIMISM] = [8453, 10];
const manager = { Base: evm(11), Solana: solana(1) };
const connected = { Base: evm(12), Solana: solana(2) };

const onEvm = { chainId: BASE, safe: evm(13), from: connected.Base };
const onSolana = { multisig: solana(3), from: connected.Solana };
type OnEvm = typeof onEvm;
type OnSolana = typeof onSolana;

const terms = (safe: Hex) => ({ safe, version: "1.4.1", manager: manager.Base, via: null, nonce: 4, mayFail: false });
const safePause = ({ safe, chainId }: OnEvm) => pausePayload(terms(safe), chainId);
const send = ({ chainId, from }: OnEvm, { to, value, data }: EvmCall): WalletRequest => ({
  type: "evm-send",
  ...{ chainId, from, to, value, data },
});
const exec = (on: OnEvm): EvmCall => execCall(safePause(on), [approvedHashSignature(on.from)]);

const vault = (multisig: string) => ({ address: vaultAddress(multisig, 0), multisig, vaultIndex: 0 });
const act = ({ multisig, from }: OnSolana) => ({
  payload: squadsPausePayload(vault(multisig), manager.Solana),
  index: 7,
  member: from,
});
const transaction = ({ from }: OnSolana, calls: SolanaCall[]): WalletRequest => ({
  type: "solana-send",
  from,
  transaction: base64.encode(buildTransaction({ payer: from, calls }).serialize()),
});

const leg = (chain: Chain, payload: Leg["payload"]) =>
  ({ proposalId: 1, id: 1, network, chain, payload, progress: { tracking: { index: 7 } } }) as Leg;

const perform = vi.fn(async () => "signed");
const wallets = {
  addressFor: async (chain: keyof typeof connected) => connected[chain],
  sign: (signing: Signing) => checkAndSign({ perform }, signing),
} as unknown as Wallets;

function pause(chain: keyof typeof manager, pausers: object[]): Promise<void> {
  const token = { token: "demo", network, chains: [{ chain, manager: manager[chain], pausers }] } as TokenView;
  return performPause(wallets, { token, chain: token.chains[0]! }, [token]);
}

function serve(prepared: object): void {
  vi.stubGlobal("fetch", async (path: string) => new Response(toStoredJson(path.endsWith("/prepare") ? prepared : {})));
}

async function expectRefused(flow: Promise<unknown>, reason: RegExp): Promise<void> {
  await expect(flow).rejects.toThrow(/your wallet was not asked/);
  await expect(flow).rejects.toThrow(reason);
  expect(perform).not.toHaveBeenCalled();
}

afterEach(() => {
  vi.unstubAllGlobals();
  perform.mockClear();
});

const evmFlows: Record<string, (on: OnEvm) => Promise<unknown>> = {
  "signing a proposal"(on) {
    serve({ type: "evm-sign", chainId: on.chainId, from: on.from, typedData: safeTypedDataJson(safePause(on)) });
    return performAction(wallets, leg("Base", safePause(onEvm)), "sign");
  },
  "executing a proposal"(on) {
    serve(send(on, exec(on)));
    return performAction(wallets, leg("Base", safePause(onEvm)), "execute");
  },
  pausing(on) {
    serve(send(on, exec(on)));
    return pause("Base", [{ multisig: onEvm.safe, via: null }]);
  },
  "pausing in a batch"(on) {
    serve(send(on, aggregate([exec(onEvm), exec(on)], { chainId: on.chainId, allowFailure: false })));
    return pause("Base", [{ multisig: onEvm.safe, via: null }]);
  },
  "arming a Safe"({ chainId, safe }) {
    serve({});
    const pauses = [{ token: "demo", terms: terms(safe), signers: [] }];
    const shown = { address: onEvm.safe, owners: [onEvm.from] };
    return signPauses(
      wallets,
      { network, chain: "Base", chainId, safe: shown, pauses } as never as SafeArming,
      vi.fn(),
    );
  },
  "releasing a transfer"(on) {
    const chainContext = { network, chain: "Base", manager: manager.Base };
    const plan = { chainContext, operation: { action: "release-outbound", messageId: pad("0x01"), fee: 0n } } as Plan;
    // No multisig takes part, so the other address stands in for the manager.
    const call = { ...evmCall(plan, on.from), ...(on.safe !== onEvm.safe && { to: on.safe }) };
    serve({ ticket: "t", request: send(on, call), remaining: 0 });
    const order = { action: "release-outbound", transfer: "1", fee: "0" } as const;
    return performOrder(wallets, { slug: "demo", order, plan, onStep: vi.fn() });
  },
};

describe.each(Object.entries(evmFlows))("%s on an EVM chain", (name, flow) => {
  it("hands the wallet what the page shows", async () => {
    await flow(onEvm);
    expect(perform).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ chainId: BASE }), {
      network,
      chain: "Base",
    });
  });

  it("refuses another chain", () => expectRefused(flow({ ...onEvm, chainId: OPTIMISM }), /not for Base/));

  it("refuses another Safe", () =>
    expectRefused(flow({ ...onEvm, safe: evm(14) }), /not (this|to the|for the) Safe|request calls|not a pause/));

  // Arming builds its request in the page, from the connected account.
  if (name !== "arming a Safe") {
    it("refuses another account", () => expectRefused(flow({ ...onEvm, from: evm(15) }), /connected wallet/));
  }
});

it("pauses through the owner proxy that the page knows, and no other", async () => {
  const through = (via: Hex): Promise<void> => {
    serve(send(onEvm, pauseCall({ manager: manager.Base, via })));
    return pause("Base", [{ multisig: null, via: evm(16) }]);
  };
  await expectRefused(through(evm(17)), /not a pause/);
  await through(evm(16));
  expect(perform).toHaveBeenCalledOnce();
});

const arming = {
  ...{ network, chain: "Solana", vault: vault(onSolana.multisig) },
  tokens: [{ token: "demo", manager: manager.Solana }],
} as SquadsArming;

const solanaFlows: Record<string, { calls(on: OnSolana): SolanaCall[]; run(): Promise<unknown> }> = {
  "approving a proposal": {
    calls: (on) => voteCalls({ ...act(on), vote: "approve" }),
    run: () => performAction(wallets, leg("Solana", act(onSolana).payload), "approve"),
  },
  "executing a proposal": {
    calls: (on) => executeCalls(act(on)),
    run: () => performAction(wallets, leg("Solana", act(onSolana).payload), "execute"),
  },
  pausing: {
    calls: (on) => executeCalls(act(on)),
    run: () => pause("Solana", [{ multisig: onSolana.multisig, via: null }]),
  },
  "arming Squads": {
    calls: (on) => createCalls({ ...act(on), approve: true }),
    run: () => performStep(wallets, arming, { action: "create" }),
  },
};

describe.each(Object.entries(solanaFlows))("%s on Solana", (_name, { calls, run }) => {
  function flow(on: OnSolana): Promise<unknown> {
    serve(transaction(on, calls(on)));
    return run();
  }

  it("hands the wallet what the page shows", async () => {
    await flow(onSolana);
    expect(perform).toHaveBeenCalledOnce();
  });

  it("refuses another chain", () => {
    serve(send({ ...onEvm, from: onSolana.from as Hex }, exec(onEvm)));
    return expectRefused(run(), /not for Solana/);
  });

  it("refuses another multisig", () =>
    expectRefused(flow({ ...onSolana, multisig: solana(4) }), /of this multisig|exactly this proposal|not a pause/));

  it("refuses another account", () => expectRefused(flow({ ...onSolana, from: solana(5) }), /connected wallet/));
});
