import type { Realm } from './instance-spec';

/** Jest marks its modern fakes. The legacy ones are plain mocks, which differ from a spy in being all there. */
export function areTimersFake(global: Realm['globalThis']): boolean {
  const has = (mark: string) => (timer: unknown) => typeof timer === 'function' && mark in timer;
  const timers = [global.setTimeout, global.clearTimeout, global.setInterval, global.clearInterval];
  const others: unknown[] = [global.setImmediate, global.Date, Reflect.get(global.process, 'nextTick')];
  return [...timers, ...others].some(has('clock')) || timers.every(has('_isMockFunction'));
}

/** What to do about a set-up or teardown that has timed out. */
export function timeoutRemedy({ globalThis: global }: Realm): string {
  return areTimersFake(global)
    ? 'Fake timers were on, so no timer, setImmediate or process.nextTick that it waited for could fire. Ask for ' +
        'it before "clock", turn them on later, or leave those real with the doNotFake option.'
    : "Make it finish, or raise the fixture's timeout option.";
}
