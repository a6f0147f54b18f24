// For `node --import`. In the process that loads it, `new Date()` is always the time that
// STOPPED_CLOCK holds in milliseconds. `Date.now()` runs on, so that deadlines still pass.
const time = Number(process.env.STOPPED_CLOCK);

globalThis.Date = new Proxy(Date, {
  construct: (target, args, subclass) =>
    Reflect.construct(target, args.length > 0 ? args : [time], subclass),
});
