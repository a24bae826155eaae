import { Reporter } from './reports/reporter';

export = Reporter;
