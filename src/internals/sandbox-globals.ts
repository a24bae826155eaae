/** Whether Jest has made this realm. */
export const isJestSandbox = (global: object): boolean =>
  'jest-symbol-do-not-touch' in global || Symbol.for('jest-native-now') in global;
