export * from "@/lib/platforms/solana/tx/batches";
export * from "../require-sender";
