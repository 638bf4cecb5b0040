import { isDefaultName } from "@/lib/audit/default-name";
import { actorName } from "@/lib/audit/entry";
import type { Tx } from "@/lib/db";
import { knownChains } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Member } from "./caller";

/** The digits and the Cyrillic and Greek letters that pass for each Latin letter, in one case or the other. */
const LOOK_ALIKES = {
  ...{ a: "аα", b: "вβ", c: "сϲ", d: "ԁ", e: "еε", h: "нһη", j: "ј", k: "кκ", l: "i1|ıіӏι", m: "мμ" },
  ...{ o: "0оο", p: "рρ", s: "ѕ", t: "тτ", v: "ν", x: "хχ", y: "уυ", z: "ζ" },
};

/** What is left of a name at a glance: no case, accents, spaces, punctuation or invisible characters. */
function outline(name: string): string {
  const bare = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]|[\p{Z}\p{P}\p{Default_Ignorable_Code_Point}]/gu, "");
  const pairs = Object.entries(LOOK_ALIKES);
  return [...bare].map((letter) => pairs.find(([, alikes]) => alikes.includes(letter))?.[0] ?? letter).join("");
}

/** What the console calls itself, and the contracts and role holders of a deployment. */
function consoleNames(): string[] {
  const roles = ["manager", "transceiver", "token", "owner", "pauser"];
  const onChains = knownChains.flatMap((chain) => roles.map((role) => `${chain} ${role}`));
  return ["The console", actorName({ type: "system" }), actorName({ type: "chain" }), ...roles, ...onChains];
}

/** Refuses a self-chosen name that signers could take for another member, past or present, or for another address. */
export async function requireOwnName(db: Tx, member: Member, name: string): Promise<void> {
  const refusal = (message: string): UserError => new UserError([{ path: "name", message }]);
  const wanted = outline(name);
  if (wanted === "") throw refusal("Give a name with a letter or a digit in it.");
  if (isDefaultName(name) || /\w{32}/.test(name)) throw refusal("That looks like an address. Give a name.");
  if (wanted === outline(member.name)) return;
  const others = await db.member.findMany({ where: { id: { not: member.id } }, select: { name: true } });
  const labels = await db.label.findMany({
    where: { address: { notIn: member.wallets.map(({ address }) => address) } },
  });
  const apiTokens = await db.apiToken.findMany({ select: { name: true } });
  const taken = {
    "the name of another member, past or present": others.map((other) => other.name),
    "the label of another address": labels.map(({ label }) => label),
    "the name of an API token": apiTokens.map((token) => token.name),
    "a name that the console itself uses": consoleNames(),
  };
  for (const [what, names] of Object.entries(taken)) {
    const copied = names.find((other) => outline(other) === wanted);
    if (copied !== undefined) throw refusal(`That is too like "${copied}", ${what}. Choose another.`);
  }
}
