const { BoundedStore } = require('../../dist/runtime/bounded-store');
const { fc } = require('../support/engine');

const KEYS = ['a', 'b', 'c', 'd', 'e'];
const keptOf = (store) => KEYS.filter((key) => store.get(key));

function loadFile(store, keys) {
  store.nextRound();
  for (const key of keys) if (!store.get(key)) store.offer(key, { weight: 1 });
}

test('files that each load more than fits keep finding the same part', () => {
  const store = new BoundedStore(3);
  for (let file = 0; file < 4; file++) loadFile(store, KEYS);
  expect(keptOf(store)).toEqual(['a', 'b', 'c']);
});

test('what two files in a row have not used makes room', () => {
  const store = new BoundedStore(2);
  for (const keys of ['ab', 'cd', 'cd']) loadFile(store, keys);
  expect(keptOf(store)).toEqual(['c', 'd']);
});

test('it never holds more than its limit, nor a value that was replaced', () => {
  const offer = fc.tuple(fc.constantFrom(...KEYS), fc.integer({ min: 1, max: 12 }), fc.boolean());
  fc.assert(
    fc.property(fc.array(offer, { maxLength: 40 }), (offers) => {
      const store = new BoundedStore(10);
      const latest = {};
      for (const [key, weight, isNewFile] of offers) {
        if (isNewFile) store.nextRound();
        store.offer(key, (latest[key] = { weight }));
      }
      const kept = keptOf(store);
      for (const key of kept) expect(store.get(key)).toBe(latest[key]);
      expect(kept.reduce((sum, key) => sum + latest[key].weight, 0)).toBeLessThanOrEqual(10);
    }),
    { seed: 1 },
  );
});
