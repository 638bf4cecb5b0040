-- Written by scripts/migration.mjs.

-- CreateTable
CREATE TABLE "CallBudget" (
    "network" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "callsPerDay" INTEGER,
    "pollsUntil" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "allUntil" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "historyUntil" DOUBLE PRECISION NOT NULL DEFAULT 0,

    CONSTRAINT "CallBudget_pkey" PRIMARY KEY ("network","chain")
);

-- CreateTable
CREATE TABLE "EndpointHealth" (
    "id" TEXT NOT NULL,
    "limits" TEXT NOT NULL,
    "health" TEXT NOT NULL,
    "usedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "EndpointHealth_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "EndpointCalls" (
    "id" TEXT NOT NULL,
    "hour" TIMESTAMPTZ(3) NOT NULL,
    "calls" INTEGER NOT NULL,

    CONSTRAINT "EndpointCalls_pkey" PRIMARY KEY ("id","hour")
);
