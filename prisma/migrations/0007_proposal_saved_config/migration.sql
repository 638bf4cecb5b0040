-- Written by scripts/migration.mjs.

-- AlterTable
ALTER TABLE "Proposal" ADD COLUMN     "savedConfig" BOOLEAN NOT NULL DEFAULT false;
