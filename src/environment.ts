import { FixtureEnvironment } from './environment/fixture-environment';

export = FixtureEnvironment;
