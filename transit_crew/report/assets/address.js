// What is shown is in the address, so that a link or Back leads to it.

export const here = () => new URLSearchParams(location.hash.slice(1));

export function link(place) {
  return `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value != null))}`;
}

export function remember(changes) {
  history.replaceState(null, "", link({ ...Object.fromEntries(here()), ...changes }));
}
