-- Written by scripts/migration.mjs.

-- AlterTable
ALTER TABLE "ChainReading" ADD COLUMN     "shortfall" TEXT;
