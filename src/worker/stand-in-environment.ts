// Jest's `testEnvironment` for a file that shares a sandbox.
import { StandInEnvironment } from '../internals/stand-ins';

export = StandInEnvironment;
