// The small menu that opens at a value.
import {byId} from './dom.js';

const menu = byId('menu');
let opener = null;

export const isMenuOpen = () => !menu.hidden;

export function openMenu(at, items) {
  opener = at;
  items.forEach(item => item.role = 'menuitem');
  menu.replaceChildren(...items);
  menu.style.left = '0';
  menu.hidden = false;
  const {left, top, bottom} = at.getBoundingClientRect();
  const fitsBelow = bottom + menu.offsetHeight < innerHeight;
  menu.style.left = scrollX + Math.min(left, document.documentElement.clientWidth - menu.offsetWidth - 8) + 'px';
  menu.style.top = scrollY + (fitsBelow ? bottom + 2 : top - menu.offsetHeight - 2) + 'px';
  items[0].focus({preventScroll: true});
}

function close() {
  if (menu.hidden) return;
  menu.hidden = true;
  opener.focus({preventScroll: true});
}

menu.onkeydown = event => {
  const items = [...menu.children];
  const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
  if (step) items.at((items.indexOf(event.target) + step) % items.length).focus();
  else if (event.key === 'Escape' || event.key === 'Tab') close();
  else return;
  event.preventDefault();
};
addEventListener('pointerdown', ({target}) => menu.contains(target) || close());
addEventListener('popstate', close);
