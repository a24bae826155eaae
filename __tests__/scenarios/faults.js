// The sorts of fault that a fixture can have. Each uses `word` and `request`.
const FAULTS = {
  'a thrown error': `throw new Error(word);`,
  'an aggregate': `throw new AggregateError([new Error(word), new Error('second')], 'several');`,
  'an error with a cause': `throw new Error('outer', { cause: new Error(word) });`,
  'an uncaught error': `await new Promise((resolve) => setImmediate(() => { resolve(); throw new Error(word); }));`,
  'an unhandled rejection': `Promise.reject(new Error(word));`,
  'a time-out': `await new Promise((resolve) => request.signal.addEventListener('abort', resolve));`,
};
const IN_LIFE = ['an uncaught error', 'an unhandled rejection'];

module.exports = { FAULTS, IN_LIFE };
