// The calls by which Jest's module registry comes to differ from file to file, so that files cannot share it.

/** A setup file may make these, since its mocks hold for every file alike. */
export const MOCKING_CALLS = [
  'mock',
  'unmock',
  'deepUnmock',
  'doMock',
  'dontMock',
  'setMock',
  'onGenerateMock',
  'unstable_mockModule',
  'unstable_unmockModule',
];
export const RELOADING_CALLS = [
  'resetModules',
  'isolateModules',
  'isolateModulesAsync',
  'enableAutomock',
  'autoMockOn',
];
