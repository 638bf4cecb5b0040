-- Written by scripts/migration.mjs.

-- CreateTable
CREATE TABLE "Heartbeat" (
    "id" INTEGER NOT NULL,
    "sealedUrl" TEXT NOT NULL,
    "everySeconds" INTEGER NOT NULL,
    "sentAt" TIMESTAMPTZ(3),
    "failedAt" TIMESTAMPTZ(3),
    "error" TEXT,

    CONSTRAINT "Heartbeat_pkey" PRIMARY KEY ("id")
);
