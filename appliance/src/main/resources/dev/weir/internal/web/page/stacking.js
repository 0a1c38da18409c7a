// The controls of the main graph: what it measures, and by which field it is stacked.
import {backend} from './api.js';
import {byId, element, isNew} from './dom.js';
import {asksFleet, go, sort, view} from './view.js';

const COMMON = [['', 'nothing'], ['src_ip', 'source'], ['dst_ip', 'destination'], ['protocol,port', 'port'], ['protocol', 'protocol']];
const [field, prefix] = [byId('stack'), byId('prefix')];
const isAddress = name => name === 'src_ip' || name === 'dst_ip';

export function drawGraphControls() {
  const by = view().get('by') ?? '';
  const [, name, lengths] = by.match(/^(src_ip|dst_ip)(\/[\d/]+)$/) ?? [by, by, ''];
  const {by: fields = [], filters} = backend.names ?? {};
  const describing = fields.filter(other => filters.some(filter => filter.name === other));
  const common = asksFleet() ? [...COMMON, ['probe']] : COMMON;
  const others = [...new Set([...describing, name])].filter(other => !common.some(([value]) => value === other));
  const option = ([value, text = value]) => element('option', {value}, text);
  if (isNew(field, [common, others])) {
    field.replaceChildren(...common.map(option), element('optgroup', {label: 'Fields'}, ...others.map(other => option([other]))));
  }
  field.value = name;
  prefix.value = lengths;
  prefix.parentElement.hidden = !isAddress(name);
  byId('compare').value = view().get('compare') ?? '';
  for (const button of byId('measures').children) button.ariaPressed = button.dataset.sort === sort();
}

field.onchange = prefix.onchange = () =>
  go({by: field.value + (isAddress(field.value) ? prefix.value.trim().replace(/^(?=\d)/, '/') : '') || null});
byId('measures').onclick = ({target}) => target.dataset.sort && go({sort: target.dataset.sort});
