export { createPreset, type PresetOptions } from './config/preset';
export { withFixtures } from './config/with-fixtures';
