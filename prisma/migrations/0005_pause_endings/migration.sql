-- Written by scripts/migration.mjs.

-- AlterTable
ALTER TABLE "ChainReading" ADD COLUMN     "runningAt" TIMESTAMPTZ(3),
ADD COLUMN     "unpausedAt" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "PauseOrder" ADD COLUMN     "dismissedAt" TIMESTAMPTZ(3);
