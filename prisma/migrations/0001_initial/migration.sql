-- Written by scripts/migration.mjs.

-- CreateTable
CREATE TABLE "AuditEntry" (
    "seq" INTEGER NOT NULL,
    "version" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "actorType" TEXT NOT NULL,
    "actorId" TEXT,
    "actorName" TEXT,
    "actorAddress" TEXT,
    "kind" TEXT NOT NULL,
    "area" TEXT NOT NULL,
    "summary" TEXT NOT NULL,
    "token" TEXT,
    "chain" TEXT,
    "proposal" INTEGER,
    "transactionId" TEXT,
    "changes" TEXT NOT NULL,
    "details" TEXT NOT NULL,
    "previousHash" TEXT NOT NULL,
    "hash" TEXT NOT NULL,

    CONSTRAINT "AuditEntry_pkey" PRIMARY KEY ("seq")
);

-- CreateTable
CREATE TABLE "Member" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "roles" TEXT[],
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "removedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Member_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "MemberWallet" (
    "address" TEXT NOT NULL,
    "platform" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "linkedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "MemberWallet_pkey" PRIMARY KEY ("address")
);

-- CreateTable
CREATE TABLE "Session" (
    "hash" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Session_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "UsedNonce" (
    "nonce" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "UsedNonce_pkey" PRIMARY KEY ("nonce")
);

-- CreateTable
CREATE TABLE "SetupLink" (
    "hash" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "SetupLink_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "ApiToken" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "scopes" TEXT[],
    "createdById" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "lastUsedAt" TIMESTAMPTZ(3),
    "revokedAt" TIMESTAMPTZ(3),

    CONSTRAINT "ApiToken_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ArmedPause" (
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "safeTxHash" TEXT NOT NULL,
    "safe" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "manager" TEXT NOT NULL,
    "via" TEXT,
    "nonce" INTEGER NOT NULL,
    "mayFail" BOOLEAN NOT NULL,
    "sealedSignatures" TEXT NOT NULL,

    CONSTRAINT "ArmedPause_pkey" PRIMARY KEY ("network","chain","safeTxHash")
);

-- CreateTable
CREATE TABLE "PauseDrill" (
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "manager" TEXT NOT NULL,
    "verdict" TEXT NOT NULL,
    "result" TEXT NOT NULL,
    "basis" TEXT NOT NULL,
    "ranAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "PauseDrill_pkey" PRIMARY KEY ("tokenSlug","chain")
);

-- CreateTable
CREATE TABLE "PauseOrder" (
    "pressId" TEXT NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "actor" TEXT NOT NULL,
    "pressedAt" TIMESTAMPTZ(3) NOT NULL,
    "outcome" TEXT,
    "endedAt" TIMESTAMPTZ(3),
    "transactionId" TEXT,

    CONSTRAINT "PauseOrder_pkey" PRIMARY KEY ("pressId","tokenSlug","chain")
);

-- CreateTable
CREATE TABLE "Lease" (
    "name" TEXT NOT NULL,
    "holder" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Lease_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "SafeService" (
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,
    "hosted" BOOLEAN NOT NULL,
    "monthlyRequests" INTEGER NOT NULL,
    "credit" DOUBLE PRECISION NOT NULL,
    "askedAt" TIMESTAMPTZ(3) NOT NULL,
    "answeredAt" TIMESTAMPTZ(3),
    "error" TEXT,
    "restUntil" TIMESTAMPTZ(3),

    CONSTRAINT "SafeService_pkey" PRIMARY KEY ("network","chain")
);

-- CreateTable
CREATE TABLE "MultisigQueue" (
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "content" TEXT,
    "readAt" TIMESTAMPTZ(3),
    "triedAt" TIMESTAMPTZ(3) NOT NULL,
    "error" TEXT,

    CONSTRAINT "MultisigQueue_pkey" PRIMARY KEY ("network","chain","address")
);

-- CreateTable
CREATE TABLE "SafeDelivery" (
    "legId" INTEGER NOT NULL,
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "sent" TEXT[],
    "error" TEXT,
    "retryAt" TIMESTAMPTZ(3),
    "disputed" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "SafeDelivery_pkey" PRIMARY KEY ("legId")
);

-- CreateTable
CREATE TABLE "Proposal" (
    "id" SERIAL NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "title" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "configVersion" INTEGER NOT NULL,
    "status" TEXT NOT NULL,
    "open" BOOLEAN NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3),
    "withdrawn" TEXT,

    CONSTRAINT "Proposal_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Leg" (
    "id" SERIAL NOT NULL,
    "proposalId" INTEGER NOT NULL,
    "parentId" INTEGER,
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "sender" TEXT NOT NULL,
    "payload" TEXT NOT NULL,
    "changes" TEXT NOT NULL,
    "progress" TEXT NOT NULL,
    "simulation" TEXT,
    "cost" BIGINT NOT NULL,
    "status" TEXT NOT NULL,
    "awaiting" TEXT[],
    "watched" BOOLEAN NOT NULL,
    "settledAt" TIMESTAMPTZ(3),
    "revision" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "Leg_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "LegSignature" (
    "legId" INTEGER NOT NULL,
    "signer" TEXT NOT NULL,
    "data" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "LegSignature_pkey" PRIMARY KEY ("legId","signer")
);

-- CreateTable
CREATE TABLE "Comment" (
    "id" SERIAL NOT NULL,
    "proposalId" INTEGER NOT NULL,
    "author" TEXT NOT NULL,
    "text" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Comment_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Token" (
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "network" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "removedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Token_pkey" PRIMARY KEY ("slug")
);

-- CreateTable
CREATE TABLE "ConfigVersion" (
    "tokenSlug" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "text" TEXT NOT NULL,
    "note" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ConfigVersion_pkey" PRIMARY KEY ("tokenSlug","number")
);

-- CreateTable
CREATE TABLE "Endpoint" (
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "sealedRpc" TEXT NOT NULL,
    "rpcCount" INTEGER NOT NULL,
    "coreBridge" TEXT,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Endpoint_pkey" PRIMARY KEY ("network","chain")
);

-- CreateTable
CREATE TABLE "ChainReading" (
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "state" TEXT,
    "readAt" TIMESTAMPTZ(3),
    "floor" BIGINT NOT NULL DEFAULT 0,
    "error" TEXT,
    "signers" TEXT[],
    "extraPeers" TEXT[],
    "scannedAt" TIMESTAMPTZ(3),

    CONSTRAINT "ChainReading_pkey" PRIMARY KEY ("tokenSlug","chain")
);

-- CreateTable
CREATE TABLE "Label" (
    "address" TEXT NOT NULL,
    "label" TEXT NOT NULL,

    CONSTRAINT "Label_pkey" PRIMARY KEY ("address")
);

-- CreateTable
CREATE TABLE "Transfer" (
    "id" TEXT NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "departureId" TEXT,
    "arrivalId" TEXT,
    "fromChain" TEXT,
    "toChain" TEXT,
    "departureBlock" BIGINT,
    "arrivalBlock" BIGINT,
    "stage" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "releaseAt" BIGINT,
    "format" INTEGER NOT NULL DEFAULT 1,
    "data" TEXT NOT NULL,

    CONSTRAINT "Transfer_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TransferScan" (
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "manager" TEXT NOT NULL,
    "format" INTEGER NOT NULL DEFAULT 1,
    "cursor" TEXT,
    "scannedAt" TIMESTAMPTZ(3),
    "chainTime" BIGINT,
    "gap" TEXT,
    "error" TEXT,

    CONSTRAINT "TransferScan_pkey" PRIMARY KEY ("tokenSlug","chain")
);

-- CreateTable
CREATE TABLE "TransferTicket" (
    "id" TEXT NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "format" INTEGER NOT NULL DEFAULT 1,
    "data" TEXT NOT NULL,
    "transferId" TEXT NOT NULL,
    "transactionId" TEXT,
    "auditedAt" TIMESTAMPTZ(3),
    "deliveryStatus" TEXT,
    "deliveryNote" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "TransferTicket_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "WatchBaseline" (
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "state" TEXT NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL,
    "foundPeers" TEXT[],
    "revision" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "WatchBaseline_pkey" PRIMARY KEY ("tokenSlug","chain")
);

-- CreateTable
CREATE TABLE "Sighting" (
    "id" SERIAL NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "before" TEXT NOT NULL,
    "after" TEXT NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL,
    "seenAt" TIMESTAMPTZ(3) NOT NULL,
    "settings" TEXT[],
    "pending" TEXT[],
    "used" TEXT[],

    CONSTRAINT "Sighting_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "UnexplainedChange" (
    "id" SERIAL NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "sightingId" INTEGER NOT NULL,
    "changes" TEXT NOT NULL,
    "transactionId" TEXT,
    "sender" TEXT,
    "seenAt" TIMESTAMPTZ(3) NOT NULL,
    "open" TEXT[],
    "undone" TEXT[],
    "undoneAt" TIMESTAMPTZ(3),
    "proposalId" INTEGER,

    CONSTRAINT "UnexplainedChange_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "CapacitySample" (
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "manager" TEXT NOT NULL,
    "range" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "decimals" INTEGER NOT NULL,
    "held" TEXT NOT NULL,
    "routes" TEXT NOT NULL,

    CONSTRAINT "CapacitySample_pkey" PRIMARY KEY ("network","chain","manager","range","at")
);

-- CreateTable
CREATE TABLE "AlertChannel" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "sealedUrl" TEXT NOT NULL,
    "sealedSecret" TEXT,
    "causes" TEXT[],
    "cursor" INTEGER NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "AlertChannel_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AlertDelivery" (
    "id" SERIAL NOT NULL,
    "channelId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "alert" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "dueAt" TIMESTAMPTZ(3) NOT NULL,
    "error" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "sentAt" TIMESTAMPTZ(3),

    CONSTRAINT "AlertDelivery_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AlertCondition" (
    "tokenSlug" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL,
    "told" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "AlertCondition_pkey" PRIMARY KEY ("tokenSlug","key")
);

-- CreateIndex
CREATE INDEX "AuditEntry_at_idx" ON "AuditEntry"("at");

-- CreateIndex
CREATE INDEX "AuditEntry_token_seq_idx" ON "AuditEntry"("token", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_chain_seq_idx" ON "AuditEntry"("chain", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_kind_seq_idx" ON "AuditEntry"("kind", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_area_seq_idx" ON "AuditEntry"("area", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_proposal_seq_idx" ON "AuditEntry"("proposal", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_actorType_seq_idx" ON "AuditEntry"("actorType", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_actorId_seq_idx" ON "AuditEntry"("actorId", "seq");

-- CreateIndex
CREATE INDEX "AuditEntry_actorAddress_seq_idx" ON "AuditEntry"("actorAddress", "seq");

-- CreateIndex
CREATE INDEX "MemberWallet_memberId_idx" ON "MemberWallet"("memberId");

-- CreateIndex
CREATE INDEX "Session_memberId_idx" ON "Session"("memberId");

-- CreateIndex
CREATE UNIQUE INDEX "ApiToken_hash_key" ON "ApiToken"("hash");

-- CreateIndex
CREATE INDEX "PauseOrder_pressedAt_idx" ON "PauseOrder"("pressedAt");

-- CreateIndex
CREATE INDEX "Proposal_open_id_idx" ON "Proposal"("open", "id");

-- CreateIndex
CREATE INDEX "Proposal_tokenSlug_open_id_idx" ON "Proposal"("tokenSlug", "open", "id");

-- CreateIndex
CREATE INDEX "Leg_proposalId_idx" ON "Leg"("proposalId");

-- CreateIndex
CREATE INDEX "Leg_watched_idx" ON "Leg"("watched");

-- CreateIndex
CREATE INDEX "Leg_network_chain_address_id_idx" ON "Leg"("network", "chain", "address", "id");

-- CreateIndex
CREATE INDEX "Comment_proposalId_id_idx" ON "Comment"("proposalId", "id");

-- CreateIndex
CREATE INDEX "Transfer_tokenSlug_stage_at_idx" ON "Transfer"("tokenSlug", "stage", "at");

-- CreateIndex
CREATE UNIQUE INDEX "Transfer_tokenSlug_departureId_key" ON "Transfer"("tokenSlug", "departureId");

-- CreateIndex
CREATE UNIQUE INDEX "Transfer_tokenSlug_arrivalId_key" ON "Transfer"("tokenSlug", "arrivalId");

-- CreateIndex
CREATE INDEX "TransferTicket_tokenSlug_transferId_idx" ON "TransferTicket"("tokenSlug", "transferId");

-- CreateIndex
CREATE INDEX "Sighting_tokenSlug_chain_id_idx" ON "Sighting"("tokenSlug", "chain", "id");

-- CreateIndex
CREATE INDEX "UnexplainedChange_tokenSlug_chain_id_idx" ON "UnexplainedChange"("tokenSlug", "chain", "id");

-- CreateIndex
CREATE INDEX "AlertDelivery_channelId_status_dueAt_idx" ON "AlertDelivery"("channelId", "status", "dueAt");

-- CreateIndex
CREATE INDEX "AlertDelivery_channelId_id_idx" ON "AlertDelivery"("channelId", "id");

-- CreateIndex
CREATE UNIQUE INDEX "AlertDelivery_channelId_key_key" ON "AlertDelivery"("channelId", "key");

-- AddForeignKey
ALTER TABLE "MemberWallet" ADD CONSTRAINT "MemberWallet_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Member"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Session" ADD CONSTRAINT "Session_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Member"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ApiToken" ADD CONSTRAINT "ApiToken_createdById_fkey" FOREIGN KEY ("createdById") REFERENCES "Member"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Proposal" ADD CONSTRAINT "Proposal_tokenSlug_fkey" FOREIGN KEY ("tokenSlug") REFERENCES "Token"("slug") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Leg" ADD CONSTRAINT "Leg_proposalId_fkey" FOREIGN KEY ("proposalId") REFERENCES "Proposal"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "LegSignature" ADD CONSTRAINT "LegSignature_legId_fkey" FOREIGN KEY ("legId") REFERENCES "Leg"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Comment" ADD CONSTRAINT "Comment_proposalId_fkey" FOREIGN KEY ("proposalId") REFERENCES "Proposal"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ConfigVersion" ADD CONSTRAINT "ConfigVersion_tokenSlug_fkey" FOREIGN KEY ("tokenSlug") REFERENCES "Token"("slug") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ChainReading" ADD CONSTRAINT "ChainReading_tokenSlug_fkey" FOREIGN KEY ("tokenSlug") REFERENCES "Token"("slug") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AlertDelivery" ADD CONSTRAINT "AlertDelivery_channelId_fkey" FOREIGN KEY ("channelId") REFERENCES "AlertChannel"("id") ON DELETE CASCADE ON UPDATE CASCADE;
