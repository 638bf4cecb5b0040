// Records the `redeem` files of test/fixtures/solana-runs from the compiled programs, with the console's own calls:
//   NTT_CONSOLE_SOLANA_PROGRAMS=FOLDER npx tsx test/sandbox/record-redeems.ts
import { writeFileSync } from "node:fs";
import { toUniversal } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex } from "@/lib/ntt/hex";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { pda } from "@/lib/platforms/solana/addresses";
import { uintBytes } from "@/lib/platforms/solana/bytes";
import { anchorCall, programCall, reads, setPaused, signs, writes } from "@/lib/platforms/solana/calls";
import { setOutboundLimit, setPeer, setWormholePeer } from "@/lib/platforms/solana/codec/routes";
import { registerTransceiver, setThreshold } from "@/lib/platforms/solana/codec/transceivers";
import * as calls from "@/lib/platforms/solana/transfers/calls";
import { postingSteps } from "@/lib/platforms/solana/transfers/core-calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { deployer } from "@/sandbox/signers";
import { dataAccount, derive, TOKEN_PROGRAM } from "@/sandbox/solana/accounts";
import { guardianSet, guardianSetAddress, programDataAddress, splTokenAccount } from "@/sandbox/solana/cluster-layouts";
import { createCompiledEngine } from "@/sandbox/solana/compiled-engine";
import { callContextOf, COMPUTE_BUDGET } from "@/sandbox/solana/deliver";
import { deploy, seedCore, seedNtt } from "@/sandbox/solana/genesis";
import { Ledger } from "@/sandbox/solana/ledger";
import { NTT_CONFIG_BYTES, nttConfig, outboxItem, outboxRateLimit } from "@/sandbox/solana/ntt-layouts";
import { CORE_PROGRAM, TRANSCEIVER_PROGRAM, type NttVersion } from "@/sandbox/solana/programs";
import { guardians, recipient, remote, transferVaa } from "../transfers/messages";
import { changesBetween, errorOf, fixtureKey, RUNS, transactionOf } from "./recording";

const START = 1_750_000_000;
const DAY = 86_400;
const UNIT = 10n ** 9n;

async function startRun(version: NttVersion, mode: "burning" | "locking", { standalone = false, guardianCount = 1 }) {
  const ledger = new Ledger(await createCompiledEngine(process.env.NTT_CONSOLE_SOLANA_PROGRAMS!));
  const labels: Record<string, string> = {};
  const named = (label: string) => {
    const address = fixtureKey(label).publicKey.toBase58();
    labels[address] = label;
    return address;
  };
  const [owner, payer, item] = ["owner", "relayer", "outboxItem"].map(named) as [string, string, string];
  seedCore(ledger);
  const { manager, token } = seedNtt(ledger, { version, mode, decimals: 9 });
  if (standalone) deploy(ledger, TRANSCEIVER_PROGRAM, { name: "transceiver", address: TRANSCEIVER_PROGRAM, manager });
  const context = callContextOf({ manager, version, mode, token }, payer);
  const write = (address: string, program: string, data: Uint8Array, size?: number) =>
    ledger.set(address, dataAccount(program, data, size));

  for (const address of [owner, payer]) ledger.credit(address, 10n * UNIT);
  const config = nttConfig.decode(ledger.accounts.get(pda.config(manager))!.data);
  write(pda.config(manager), manager, nttConfig.encode({ ...config, owner }), NTT_CONFIG_BYTES);
  const keys = guardians.slice(-guardianCount).map(({ address }) => fromHex(address));
  const set = { index: 0, keys, createdAt: 0, expiresAt: START + 3 * DAY };
  write(guardianSetAddress(0), CORE_PROGRAM, guardianSet.encode(set));
  const spent = { limit: 100n * UNIT, capacity: 20n * UNIT, updatedAt: BigInt(START) };
  write(pda.outboxLimit(manager), manager, outboxRateLimit.encode(spent));
  const held = {
    ...{ amount: 150_00000000n, decimals: 8, sender: owner, toChain: 10002, recipientManager: payer },
    ...{ recipient: fromHex(toUniversal(remote.emitter)), releaseAt: BigInt(START + DAY), released: 0n },
  };
  write(item, manager, outboxItem.encode(held));
  if (mode === "locking") {
    const funds = splTokenAccount.encode({ mint: token, owner, amount: 1_000n * UNIT, initialized: true });
    write(calls.tokenAccount(context, owner), TOKEN_PROGRAM, funds, 165);
  }

  const isData = ([address, { executable }]) => !executable && ledger.accounts.get(address)!.data.length < 10_000;
  const run = {
    programs: {
      ntt: {
        id: manager,
        version,
        programData: programDataAddress(manager),
        upgradeAuthority: deployer.solana.address,
      },
      wormholeCore: { id: CORE_PROGRAM, version: "mainnet" },
      ...(standalone && { transceiver: { id: TRANSCEIVER_PROGRAM } }),
    },
    clock: { slot: 1000, unixTimestamp: START },
    rentLamportsPerByte: 6960,
    labels,
    accountsBefore: changesBetween(new Map(), new Map([...ledger.accounts].filter(isData))),
    steps: [] as object[],
  };
  let now = START;
  ledger.clock.now = () => ({ slot: run.clock.slot, unixTimestamp: now });

  function step(name: string, ...sent: SolanaCall[]) {
    const budget = sent[0]!.accounts.length === 0 ? COMPUTE_BUDGET : [];
    const instructions = [...budget, ...sent.map(toInstruction)].map(({ programId, keys, data }) => ({
      programId: String(programId),
      keys: keys.map((key) => ({ ...key, pubkey: String(key.pubkey) })),
      data: Buffer.from(data).toString("base64"),
    }));
    const cosigners = sent.flatMap(({ accounts }) => accounts.filter(({ signer }) => signer).map((it) => it.address));
    const signers = [...new Set([payer, ...cosigners])];
    const given = { name, unixTimestamp: (now += 10), signers, feePayer: payer, instructions };
    const before = new Map(ledger.accounts);
    const landed = ledger.land(transactionOf(ledger, run, given))!;
    const { cause, ...where } = errorOf(landed) ?? {};
    const errorName = /Error Code: (\w+)/.exec(landed.logs.join())?.[1];
    const error = typeof cause === "number" ? { code: cause, name: errorName } : { code: null, name: cause };
    run.steps.push({
      ...given,
      ok: !landed.err,
      ...(landed.err && { error: { ...error, ...where } }),
      logs: landed.logs,
      ...(landed.returnData && { returnData: Buffer.from(landed.returnData.data).toString("base64") }),
      accountsAfter: changesBetween(before, ledger.accounts),
    });
  }

  let sequence = 0n;
  /** A transfer's calls. Unless told otherwise it is new, and every guardian has signed it. */
  async function transfer(options: Parameters<typeof transferVaa>[1] & { manager?: string } = {}) {
    const signed = { sequence: ++sequence, signers: guardianCount, ...options };
    const vaa = parseVaa(await transferVaa(options.manager ?? manager, signed));
    for (const entry of vaa.signatures) entry.guardian -= guardians.length - guardianCount;
    const posting = { core: CORE_PROGRAM, payer, vaa, signatureSet: named(`signatures:${sequence}`) };
    const key = derive(manager, "inbox_item", fromHex(vaa.message.digest)).address;
    return {
      posting,
      post: (name: string) =>
        postingSteps(posting, false).forEach((each, i) => step(`${name}: post ${i + 1}`, ...each)),
      receive: (transceiver = manager) => calls.receiveMessage(context, { transceiver, shim: false }, posting)[0]!,
      redeem: (transceiver = manager) => calls.redeem(context, transceiver, vaa),
      release: (insist: boolean, as = mode) =>
        calls.releaseInbound({ ...context, mode: as }, { key, recipient, insist }),
    };
  }

  const admin = { manager, sender: owner };
  const transceivers = standalone ? [manager, TRANSCEIVER_PROGRAM] : [manager];
  step(
    "connect",
    ...transceivers.map((transceiver) => registerTransceiver(admin, transceiver)),
    setOutboundLimit(admin, 100n * UNIT),
    setPeer(admin, { ...remote, address: toUniversal(remote.manager), limit: 100n * UNIT }),
    ...transceivers.map((transceiver) =>
      setWormholePeer(admin, { ...remote, address: toUniversal(remote.emitter), transceiver }),
    ),
  );
  return {
    ...{ step, transfer, admin, context, manager },
    createAccount: calls.createTokenAccount(context, recipient),
    send: (transceiver = manager) => calls.releaseOutbound(context, { transceiver, shim: false }, item),
    lock: (whole: bigint, signer = owner) =>
      programCall(
        TOKEN_PROGRAM,
        [writes(calls.tokenAccount(context, owner)), writes(config.custody), signs(signer)],
        Uint8Array.of(3),
        uintBytes(whole * UNIT, 8),
      ),
    wait: (seconds: number) => (now += seconds),
    save: (name: string, description: string) =>
      writeFileSync(new URL(`${name}.json`, RUNS), `${JSON.stringify({ description, ...run })}\n`),
  };
}

async function recordQueues(version: NttVersion, mode: "burning" | "locking") {
  const { step, transfer, admin, context, createAccount, send, lock, wait, save } = await startRun(version, mode, {});
  const small = await transfer();
  step("receive before the VAA is posted", small.receive());
  small.post("5 tokens");
  step("redeem before it is received", small.redeem());
  step("pause", setPaused(admin, true));
  step("receive while paused", small.receive());
  step("unpause", setPaused(admin, false));
  if (mode === "locking") {
    step("unlock from an empty custody", small.receive(), small.redeem(), createAccount, small.release(false));
    step("move more tokens than are held", lock(1_001n));
    step("move another's tokens", lock(1n, context.payer));
    step("fund the custody", lock(1_000n));
  }
  step("release with no token account", small.receive(), small.redeem(), small.release(false));
  const other = mode === "locking" ? "burning" : "locking";
  step("release in the other mode", small.receive(), small.redeem(), createAccount, small.release(false, other));
  step("deliver, with backflow", small.receive(), small.redeem(), createAccount, small.release(false));
  step("receive twice", small.receive());
  step("redeem twice", small.redeem());
  step("release twice", small.release(false));

  const large = await transfer({ whole: 500n });
  large.post("500 tokens");
  step("receive", large.receive());
  step("pause again", setPaused(admin, true));
  step("redeem over the limit, while paused", large.redeem());
  step("release while paused", large.release(false));
  step("send while paused", send());
  step("unpause again", setPaused(admin, false));
  step("release early, and do nothing", createAccount, large.release(false));
  step("release early, and insist", large.release(true));
  step("send early", send());
  wait(DAY);
  step("release from the inbound queue", large.release(true));
  step("send from the outbound queue", send());
  step("send twice", send());

  const whole = await transfer({ whole: 100n });
  whole.post("100 tokens");
  step("deliver the whole limit", whole.receive(), whole.redeem(), whole.release(true));
  save(`ntt-v${version[0]}-redeem-${mode}`, `NTT ${version}, ${mode}: deliveries, both queues, backflow and a pause.`);
}

async function recordVotes() {
  const { step, transfer, admin, manager, createAccount, send, wait, save } = await startRun("3.0.0", "burning", {
    standalone: true,
  });
  const second = TRANSCEIVER_PROGRAM;
  step("threshold 2", setThreshold(admin, 2));
  const real = await transfer();
  real.post("5 tokens");
  step("first vote", real.receive(), real.redeem(), createAccount, real.release(false));
  step("the same vote again", real.redeem());
  step("release short of votes, and insist", real.release(true));
  const twin = await transfer({ sequence: 1n, whole: 7n });
  twin.post("the same id, 7 tokens");
  step("the same id through the same transceiver", twin.receive());
  const forged = await transfer({ whole: 9n });
  forged.post("9 tokens");
  step("a vote of the standalone transceiver alone", forged.receive(second), forged.redeem(second));
  const crossed = real.redeem(second);
  crossed.accounts[3] = real.redeem().accounts[3]!;
  step("vote with another transceiver's message", crossed);
  step("second vote", real.receive(second), real.redeem(second), real.release(true));

  const wrong = {
    emitter: { from: { ...remote, emitter: remote.manager } },
    "source manager": { from: { ...remote, manager: remote.emitter } },
    "recipient manager": { manager: second },
  };
  for (const [name, options] of Object.entries(wrong)) {
    const each = await transfer(options);
    each.post(`wrong ${name}`);
    step(`deliver with the wrong ${name}`, each.receive(), each.redeem());
  }
  const elsewhere = await transfer({ to: "Sui" });
  elsewhere.post("to another chain");
  step("receive what is for another chain", elsewhere.receive());
  const padded = await transfer({ extra: Uint8Array.of(1, 2, 3) });
  padded.post("with an additional payload");
  step("receive with an additional payload", padded.receive());

  step("send early through the standalone transceiver", send(second));
  wait(DAY);
  step("send through the standalone transceiver", send(second));
  step("send twice through it", send(second));
  const entry = [writes(pda.config(manager)), signs(admin.sender), reads(pda.registration(manager, manager))];
  step("remove the built-in transceiver", anchorCall(manager, "deregister_transceiver", entry));
  step("vote through a removed transceiver", forged.receive(), forged.redeem());
  step("send through a removed transceiver", send());
  step("an old vote meets the lower threshold", forged.redeem(second), forged.release(true));
  save("ntt-v3-redeem-votes", "NTT 3.0.0 with two transceivers: votes, the threshold, and messages that are refused.");
}

async function recordPosting() {
  const { step, transfer, wait, save } = await startRun("3.0.0", "burning", { guardianCount: 19 });
  const { posting } = await transfer({ signers: 13 });
  const [first, second, post] = postingSteps(posting, false) as [SolanaCall[], SolanaCall[], SolanaCall[]];
  step("post before any signature", ...post);
  step("record signatures that were not checked", first[1]!);
  step("7 signatures", ...first);
  step("post short of a quorum", ...post);
  const other = await transfer({ signers: 13 });
  const [mixed, , swapped] = postingSteps({ ...other.posting, signatureSet: posting.signatureSet }, false);
  step("add the signatures of another VAA", ...mixed!);
  step("6 more signatures", ...second);
  step("post another VAA with these signatures", ...swapped!);
  step("post", ...post);
  step("post twice", ...post);

  const [[check, record]] = postingSteps(other.posting, false) as [[SolanaCall, SolanaCall]];
  step("a signature of other bytes", { ...check, data: `0x${check.data.slice(2, -8)}00000000` }, record);
  for (const entry of other.posting.vaa.signatures) entry.guardian -= 1;
  step("signatures in other guardians' places", ...postingSteps(other.posting, false)[0]!);
  other.posting.vaa.guardianSet = 9;
  step("an unknown guardian set", ...postingSteps(other.posting, false)[0]!);
  wait(3 * DAY);
  (await transfer({ signers: 13 })).post("an expired guardian set");
  save("core-redeem-posting", "The Wormhole core with 19 guardians: checking signatures, and posting a VAA.");
}

for (const version of ["1.0.0", "2.0.0", "3.0.0"] as const) {
  for (const mode of ["burning", "locking"] as const) await recordQueues(version, mode);
}
await recordVotes();
await recordPosting();
