-- Written by hand: it moves rows, and Prisma's schema cannot express triggers.

ALTER TABLE "MemberWallet" ADD COLUMN "chainId" BIGINT;

CREATE TABLE "BarredAddress" (
    "address" TEXT NOT NULL,
    "memberId" TEXT,
    "barredAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "BarredAddress_pkey" PRIMARY KEY ("address")
);

ALTER TABLE "BarredAddress" ADD CONSTRAINT "BarredAddress_memberId_fkey"
  FOREIGN KEY ("memberId") REFERENCES "Member"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- A removed member used to keep their wallets, which is what shut those out.
INSERT INTO "BarredAddress" ("address", "memberId", "barredAt")
  SELECT "address", "memberId", "removedAt" FROM "MemberWallet" JOIN "Member" ON "id" = "memberId"
  WHERE "removedAt" IS NOT NULL;
DELETE FROM "MemberWallet" WHERE "address" IN (SELECT "address" FROM "BarredAddress");

CREATE TABLE "AuditChain" (
    "chain" TEXT NOT NULL,
    "seq" INTEGER NOT NULL,
    "area" TEXT NOT NULL,

    CONSTRAINT "AuditChain_pkey" PRIMARY KEY ("chain","seq")
);

CREATE INDEX "AuditChain_chain_area_seq_idx" ON "AuditChain"("chain", "area", "seq");

-- The JSON is searched as text, since jsonb refuses some that the log holds. A quote inside a string is escaped, so
-- nothing that a person typed can match.
CREATE FUNCTION audit_chains(entry "AuditEntry") RETURNS SETOF text LANGUAGE sql STABLE AS $$
  SELECT (regexp_matches(entry."changes" || entry."details", '"chain":"(\w+)"', 'g'))[1]
  UNION SELECT unnest(string_to_array(substring(entry."details" FROM '"chains":\["([\w",]+)"\]'), '","'))
  UNION SELECT unnest(string_to_array(substring(entry."summary" FROM '^.* on (.*)$'), ', '))
    WHERE entry."kind" = 'token.created'
  UNION SELECT "chain" FROM "Leg" WHERE "proposalId" = entry."proposal"
$$;

CREATE FUNCTION audit_index_chains() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO "AuditChain" ("chain", "seq", "area") SELECT audit_chains(NEW), NEW."seq", NEW."area" ON CONFLICT DO NOTHING;
  RETURN NULL;
END
$$;

CREATE TRIGGER audit_chains_indexed AFTER INSERT ON "AuditEntry"
  FOR EACH ROW WHEN (NEW."chain" IS NULL AND NEW."area" NOT IN ('session', 'member')) EXECUTE FUNCTION audit_index_chains();

INSERT INTO "AuditChain" ("chain", "seq", "area")
  SELECT found, entry."seq", entry."area" FROM "AuditEntry" entry, audit_chains(entry) found
  WHERE entry."chain" IS NULL AND entry."area" NOT IN ('session', 'member');
ANALYZE "AuditChain";
