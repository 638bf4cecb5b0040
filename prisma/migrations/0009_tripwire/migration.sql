-- Written by scripts/migration.mjs.

-- CreateTable
CREATE TABLE "Tripwire" (
    "tokenSlug" TEXT NOT NULL,
    "settings" TEXT NOT NULL,

    CONSTRAINT "Tripwire_pkey" PRIMARY KEY ("tokenSlug")
);

-- CreateTable
CREATE TABLE "TripwireProgress" (
    "tokenSlug" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "manager" TEXT NOT NULL,
    "data" TEXT NOT NULL,
    "savedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "TripwireProgress_pkey" PRIMARY KEY ("tokenSlug","chain")
);

-- CreateTable
CREATE TABLE "Incident" (
    "id" SERIAL NOT NULL,
    "tokenSlug" TEXT NOT NULL,
    "title" TEXT NOT NULL,
    "openedAt" TIMESTAMPTZ(3) NOT NULL,
    "lastEventAt" TIMESTAMPTZ(3) NOT NULL,
    "closedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Incident_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Trip" (
    "tokenSlug" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "incidentId" INTEGER NOT NULL,
    "rule" TEXT NOT NULL,
    "arrivalId" TEXT,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "data" TEXT NOT NULL,

    CONSTRAINT "Trip_pkey" PRIMARY KEY ("tokenSlug","key")
);

-- CreateIndex
CREATE INDEX "Incident_tokenSlug_openedAt_idx" ON "Incident"("tokenSlug", "openedAt");

-- CreateIndex
CREATE INDEX "Trip_incidentId_idx" ON "Trip"("incidentId");

-- AddForeignKey
ALTER TABLE "Trip" ADD CONSTRAINT "Trip_incidentId_fkey" FOREIGN KEY ("incidentId") REFERENCES "Incident"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
