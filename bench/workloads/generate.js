const times = (amount, make) => Array.from({ length: amount }, (_, at) => make(at));
const filesOf = (amount, name, text) => Object.fromEntries(times(amount, (at) => [name(at), text(at)]));

module.exports = { filesOf, times };
