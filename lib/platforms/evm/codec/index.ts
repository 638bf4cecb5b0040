import type { Codec } from "@/lib/platforms/platform";
import { decode } from "./decode";
import { encode } from "./encode";

export const evmCodec: Codec = { encode, decode };
