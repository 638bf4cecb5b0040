import type { Codec } from "@/lib/platforms/platform";
import { decode } from "./decode";
import { encode } from "./encode";

export const solanaCodec: Codec = { encode, decode };
