// What is shown is in the address, so that a link or Back leads to it.

export const here = () => new URLSearchParams(location.hash.slice(1));

export function link(place) {
  return `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value != null))}`;
}

export function remember(changes) {
  history.replaceState(null, "", link({ ...Object.fromEntries(here()), ...changes }));
  dispatchEvent(new Event("remembered"));
}

/** Binds an input or a list to a key of the address. `absent` names a choice that this day type does not offer. */
export function keptInAddress(key, control, absent = null) {
  const value = here().get(key);
  const isOffered = !control.options || [...control.options].some((option) => option.value === value);
  if (value && !isOffered && absent) control.add(new Option(`${absent(value)} (not on this day)`, value));
  if (value != null && (isOffered || (value && absent))) control.value = value;
  const isUnset = () => !control.value && !(control.selectedIndex > 0);
  control.addEventListener("input", () => remember({ [key]: isUnset() ? null : control.value }));
  return control;
}
