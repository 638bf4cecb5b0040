/** The request header in which proxy.ts passes a page its own URL, which Next does not provide. */
export const REQUESTED_PATH_HEADER = "x-requested-path";
