// The list of suggestions under the filter box, and its keys.
import {element} from './dom.js';
import {visible} from './format.js';
import {suggest} from './suggestions.js';

export function complete(input, list) {
  let offer = {start: 0, choices: []};
  let chosen = -1;

  function show(next) {
    offer = next;
    list.replaceChildren(...offer.choices.map(({text, remark}, index) => element('li',
      {id: 'suggestion-' + index, role: 'option', onclick: () => accept(index)},
      visible(text), element('small', {}, remark ?? ''))));
    list.hidden = !offer.choices.length;
    input.ariaExpanded = !list.hidden;
    choose(-1);
  }

  const update = () => show(suggest(input.value.slice(0, input.selectionStart)));
  const close = () => show({start: 0, choices: []});

  function choose(index) {
    chosen = index;
    [...list.children].forEach((option, i) => option.ariaSelected = i === index);
    input.setAttribute('aria-activedescendant', list.children[index]?.id ?? '');
    list.children[index]?.scrollIntoView({block: 'nearest'});
  }

  function accept(index) {
    const caret = input.selectionStart;
    const restOfWord = input.value.slice(caret).match(/^[^\s()[\],]* ?/)[0];
    input.setRangeText(offer.choices[index].text + ' ', offer.start, caret + restOfWord.length, 'end');
    input.dispatchEvent(new Event('input'));
  }

  input.addEventListener('input', update);
  input.addEventListener('click', update);
  input.addEventListener('blur', close);
  // The box keeps the focus.
  list.onmousedown = event => event.preventDefault();
  input.addEventListener('keydown', event => {
    const {key, shiftKey} = event;
    const size = offer.choices.length;
    const isBegun = offer.start < input.selectionStart;
    if (key === 'ArrowDown' && !size) update();
    else if (!size) return;
    else if (key === 'ArrowDown') choose((chosen + 1) % size);
    else if (key === 'ArrowUp') choose((Math.max(0, chosen) + size - 1) % size);
    else if (key === 'Escape') close();
    else if ((key === 'Enter' || key === 'Tab') && chosen >= 0) accept(chosen);
    else if (key === 'Tab' && !shiftKey && isBegun) accept(0);
    else return ['Enter', 'ArrowLeft', 'ArrowRight', 'Home', 'End'].includes(key) && close();
    event.preventDefault();
  });
}
