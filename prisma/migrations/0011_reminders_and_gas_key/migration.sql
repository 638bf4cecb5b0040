-- Written by scripts/migration.mjs.

-- CreateTable
CREATE TABLE "Reminder" (
    "proposalId" INTEGER NOT NULL,
    "signer" TEXT NOT NULL,

    CONSTRAINT "Reminder_pkey" PRIMARY KEY ("proposalId","signer")
);

-- CreateTable
CREATE TABLE "AutoExecution" (
    "tokenSlug" TEXT NOT NULL,

    CONSTRAINT "AutoExecution_pkey" PRIMARY KEY ("tokenSlug")
);

-- AddForeignKey
ALTER TABLE "Reminder" ADD CONSTRAINT "Reminder_proposalId_fkey" FOREIGN KEY ("proposalId") REFERENCES "Proposal"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
