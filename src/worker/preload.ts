// Node runs this first in each worker.
import { joinCodeCache } from './quick-start';

joinCodeCache();
