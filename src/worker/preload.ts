// Node runs this first in each worker.
import { exitWhenIdle } from './quick-exit';
import { joinCodeCache } from './quick-start';

joinCodeCache();
exitWhenIdle();
