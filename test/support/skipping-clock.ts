/** Replaces `Date` with one that runs as usual, and can also jump ahead. Timers are left alone. */
export function skippingClock() {
  const RealDate = Date;
  let offset = 0;
  const now = () => RealDate.now() + offset;
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, args) => Reflect.construct(target, args.length > 0 ? args : [now()]),
    get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
  });
  return { skip: (ms: number) => void (offset += Math.max(0, ms)), stop: () => void (globalThis.Date = RealDate) };
}
