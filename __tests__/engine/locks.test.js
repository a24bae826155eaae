const { setImmediate: nextTick } = require('node:timers/promises');
const fc = require('fast-check');
const { LockTable } = require('../../dist/ipc/lock-table');

const locks = fc.uniqueArray(fc.record({ name: fc.constantFrom('a', 'b', 'c'), shared: fc.boolean() }), {
  selector: ({ name }) => name,
  minLength: 1,
});
const conflict = (one, other) =>
  one.locks.some((a) => other.locks.some((b) => a.name === b.name && !(a.shared && b.shared)));

test('a claim is held just when no earlier one that is still there conflicts with it', () =>
  fc.assert(
    // A number ends one of the claims, held or waiting.
    fc.asyncProperty(fc.array(fc.oneof(locks, locks, fc.nat()), { maxLength: 25 }), async (steps) => {
      const table = new LockTable();
      const accounts = [table.openAccount(), table.openAccount()];
      const open = [];
      for (const [id, step] of steps.entries()) {
        if (Array.isArray(step)) {
          const claim = { id, locks: step, account: accounts[id % 2], isHeld: false };
          claim.account.lock(claim).then(
            () => (claim.isHeld = true),
            () => {},
          );
          open.push(claim);
        } else for (const ended of open.splice(step % open.length, 1)) ended.account.unlock(ended.id);
        await nextTick();
        const isFirst = (claim, at) => !open.slice(0, at).some((earlier) => conflict(earlier, claim));
        expect(open.map(({ isHeld }) => isHeld)).toEqual(open.map(isFirst));
      }
    }),
    { seed: 1, numRuns: 100 },
  ));

test('a process that is gone gives up what it holds and what it waits for', async () => {
  const table = new LockTable();
  const [dead, alive] = [table.openAccount(), table.openAccount()];
  const wanted = [{ name: 'a', shared: false }];
  await dead.lock({ id: 1, locks: wanted });
  const waits = Promise.allSettled([
    dead.lock({ id: 2, locks: wanted }),
    alive.lock({ id: 1, locks: wanted }),
  ]);
  dead.unlockAll();
  expect((await waits).map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});

test('the end of the run ends every wait', async () => {
  const table = new LockTable();
  const account = table.openAccount();
  const wanted = [{ name: 'a', shared: false }];
  await account.lock({ id: 1, locks: wanted });
  const waiting = account.lock({ id: 2, locks: wanted });
  table.close();
  await expect(waiting).rejects.toThrow('The run was stopped.');
});
