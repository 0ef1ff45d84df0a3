/* Cursor keys: the focus goes to what lies that way on the screen, or else the page scrolls. */
"use strict";

var focusing = (() => {
  const FOCUSABLE = `a[href], area[href], button, input, select, textarea, summary, [tabindex],
                     [contenteditable]:not([contenteditable=false]), [onclick]`;
  const SCROLL_STEP = 1 / 3; /* of what is in view */
  const SIDEWAYS_COST = 2; /* so that left and right keep to the line */

  const HORIZONTAL = {low: "left", high: "right", acrossLow: "top", acrossHigh: "bottom",
                      overflow: "overflowX", size: "clientWidth", offset: "scrollLeft"};
  const VERTICAL = {low: "top", high: "bottom", acrossLow: "left", acrossHigh: "right",
                    overflow: "overflowY", size: "clientHeight", offset: "scrollTop"};
  const DIRECTIONS = {
    CURSOR_LEFT: {...HORIZONTAL, sign: -1},
    CURSOR_RIGHT: {...HORIZONTAL, sign: 1},
    CURSOR_UP: {...VERTICAL, sign: -1},
    CURSOR_DOWN: {...VERTICAL, sign: 1},
  };
  /* By NCL's `scroll` property; any other value allows both. */
  const SCROLLING = {none: [], horizontal: ["left"], vertical: ["top"]};

  let scrollAxes;
  let lastFocused = null;

  const screenRect = () => new DOMRect(0, 0, innerWidth, innerHeight);

  function meet(one, other) {
    return one.left < other.right && other.left < one.right &&
           one.top < other.bottom && other.top < one.bottom;
  }

  function* ancestors(element) {
    for (; element && element !== document.body && element !== document.documentElement;
         element = element.parentElement)
      yield element;
  }

  function isShown(element) {
    return element.getClientRects().length > 0 &&
           getComputedStyle(element).visibility === "visible";
  }

  function isInView(element) {
    if (!isShown(element))
      return false;
    /* An empty element, such as <a name>, still has a place. */
    const {x, y, width, height} = element.getBoundingClientRect();
    const rect = new DOMRect(x, y, width || 1, height || 1);
    return meet(rect, screenRect()) && [...ancestors(element.parentElement)].every(box =>
      getComputedStyle(box).overflow === "visible" || meet(rect, box.getBoundingClientRect()));
  }

  function candidates() {
    return [...document.querySelectorAll(FOCUSABLE)].filter(element =>
      !element.matches("html, body, :disabled, [tabindex^='-'], [inert], [inert] *") &&
      isShown(element));
  }

  function current() {
    const element = document.activeElement;
    return element === document.body || element === document.documentElement ? null : element;
  }

  function reveal(element, block) {
    element.scrollIntoView({block, inline: "nearest", behavior: "instant"});
  }

  function give(element) {
    if (!element.hasAttribute("tabindex") && element.tabIndex < 0)
      element.tabIndex = 0;
    element.focus({preventScroll: true});
    if (scrollAxes?.length !== 0)
      reveal(element, "nearest");
  }

  const gap = (one, other, low, high) =>
    Math.max(one[low] - other[high], other[low] - one[high], 0);
  const middle = (rect, way) => (rect[way.low] + rect[way.high]) / 2;
  const least = (items, cost) => items.reduce((best, each) => cost(each) < cost(best) ? each : best,
                                              items[0]);

  function liesAhead(from, to, way) {
    const [back, front] = way.sign > 0 ? [way.low, way.high] : [way.high, way.low];
    return (middle(to, way) - from[front]) * way.sign > 0 ||
           (to[back] - middle(from, way)) * way.sign > 0;
  }

  /* With no focus in view, a move comes in from the far edge of the screen. */
  function startingEdge(way) {
    const rect = screenRect().toJSON();
    const edge = way.sign > 0 ? 0 : rect[way.high];
    return {...rect, [way.low]: edge, [way.high]: edge};
  }

  function nearest(origin, elements, way) {
    const from = origin?.getBoundingClientRect() ?? startingEdge(way);
    const places = [...elements].filter(element => element !== origin).map(element => {
      const rect = element.getBoundingClientRect();
      return {element, rect, ahead: gap(from, rect, way.low, way.high),
              aside: gap(from, rect, way.acrossLow, way.acrossHigh)};
    }).filter(({rect}) => liesAhead(from, rect, way));
    if (way.low === "left") {
      return least(places.filter(({ahead, aside}) => aside <= ahead),
                   ({ahead, aside}) => ahead + SIDEWAYS_COST * aside)?.element;
    }
    /* Up and down skip no row, however it is indented, and then keep to the column. */
    const first = least(places, ({ahead}) => ahead);
    const row = places.filter(({rect}) => !liesAhead(first.rect, rect, way));
    return least(row, ({rect, aside}) => aside + Math.abs(rect.left - from.left) / 100)?.element;
  }

  /* The innermost box round `origin` that has more to show that way takes a step. */
  function scroll(origin, way) {
    if (scrollAxes && !scrollAxes.includes(way.low))
      return false;
    const overflow = box => getComputedStyle(box)[way.overflow];
    const inner = origin ?? document.elementFromPoint(innerWidth / 2, innerHeight / 2);
    const boxes = [...ancestors(inner)].filter(box => /auto|scroll/.test(overflow(box)));
    if (![document.documentElement, document.body].some(box => box && overflow(box) === "hidden"))
      boxes.push(document.scrollingElement);
    return boxes.some(box => {
      const before = box?.[way.offset];
      box?.scrollBy({[way.low]: way.sign * Math.ceil(box[way.size] * SCROLL_STEP),
                     behavior: "instant"});
      return box?.[way.offset] !== before;
    });
  }

  function move(way) {
    const origin = current() && isInView(current()) ? current() : null;
    const target = nearest(origin, candidates(), way);
    if (!target || !isInView(target))
      scroll(origin, way);
    if (target && isInView(target))
      give(target);
  }

  return {
    DIRECTIONS, current, give, isInView, isShown, move, nearest,

    setScrolling(value) { scrollAxes = SCROLLING[value]; },

    /* A link has started an area. */
    present(element) {
      reveal(element, "start");
      if (candidates().includes(element))
        give(element);
    },

    /* The page has been given the keys. */
    enter() {
      const wanted = current() ?? (lastFocused?.isConnected ? lastFocused : candidates().find(isInView));
      lastFocused = null;
      if (wanted)
        give(wanted);
    },

    leave() {
      lastFocused = current();
      lastFocused?.blur();
    },
  };
})();
