// Asks for all that a view shows.
import {loadAlerts} from './alerts.js';
import {backend, query} from './api.js';
import {earlierRange} from './compare.js';
import {loadFlows} from './flows.js';
import {filter, host, range, sort, view} from './view.js';

export async function load(signal) {
  const ask = (route, ...parameters) => {
    signal.throwIfAborted();
    return query(route, parameters.flat(), signal);
  };
  const order = [['sort', sort()]];
  const by = view().get('by') && !backend.isCollector ? [['by', view().get('by')]] : [];
  const overview = await ask('overview', range(), filter(), order, by);
  // Time moves on, and the rest must be of the same windows.
  const {from, to} = overview.coverage;
  const same = view().has('from') || !(Date.parse(from) < Date.parse(to)) ? range() : [['from', from], ['to', to]];
  const before = earlierRange(overview.coverage);
  const [received, sent, earlier, flows, alerts, fleet] = await Promise.all([
    host() && ask('overview', same, filter('dst_ip'), order),
    host() && ask('overview', same, filter('src_ip'), order),
    before && ask('overview', before, filter(), [['lists', 'false']]),
    view().get('tab') === 'flows' && !backend.isCollector ? loadFlows(ask, same) : null,
    backend.isCollector ? [] : loadAlerts(ask, range()),
    backend.isCollector && !view().has('probe') ? ask('windows', range()) : null]);
  return {overview, received, sent, earlier, flows, alerts, windows: fleet?.windows ?? []};
}
